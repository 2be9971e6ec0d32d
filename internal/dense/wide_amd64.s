//go:build !purego

#include "textflag.h"

// gemmAVX512 sums each entry in the order of gemmAVX2, so their results are the same to the last bit. Tiles have
// 8 or 4 rows, and 16, 12, 8 or 4 columns. None uses masks, because a load cannot take its value from a masked store
// that is still on its way, and small products then take up to three times as long.

#define CLEAR(a, b, c, d) VPXORQ a, a, a; VPXORQ b, b, b; VPXORQ c, c, c; VPXORQ d, d, d

// These sum four rows of a tile, of one vector each or of two.
#define ONE(from, lo) VFMADD231PD.BCST from, Z16, lo
#define TWO(from, lo, hi) VBROADCASTSD from, Z18; VFMADD231PD Z16, Z18, lo; VFMADD231PD Z17, Z18, hi
#define UPPER1 ONE((AX), Z0); ONE((AX)(R8*1), Z1); ONE((AX)(R8*2), Z2); ONE((AX)(R12*1), Z3)
#define LOWER1 ONE((R15), Z4); ONE((R15)(R8*1), Z5); ONE((R15)(R8*2), Z6); ONE((R15)(R12*1), Z7)
#define UPPER2 TWO((AX), Z0, Z8); TWO((AX)(R8*1), Z1, Z9); TWO((AX)(R8*2), Z2, Z10); TWO((AX)(R12*1), Z3, Z11)
#define LOWER2 TWO((R15), Z4, Z12); TWO((R15)(R8*1), Z5, Z13); TWO((R15)(R8*2), Z6, Z14); TWO((R15)(R12*1), Z7, Z20)

// These store four rows of a tile by OP, which is PUT or ADD.
#define PUT(alpha, sum, to) VMULPD alpha, sum, sum; VMOVUPD sum, to
#define ADD(alpha, sum, to) VFMADD213PD to, alpha, sum; VMOVUPD sum, to
#define ROW1(OP, alpha, lo) OP(alpha, lo, (DI)); ADDQ R11, DI
#define ROW2(OP, alpha, lo, hi) OP(alpha, hi, 64(DI)); ROW1(OP, Z19, lo)
#define ROWS1(OP, alpha, a, b, c, d) ROW1(OP, alpha, a); ROW1(OP, alpha, b); ROW1(OP, alpha, c); ROW1(OP, alpha, d)
#define ROWS2(OP, alpha, a, b, c, d, e, f, g, h) \
	ROW2(OP, alpha, a, e); ROW2(OP, alpha, b, f); ROW2(OP, alpha, c, g); ROW2(OP, alpha, d, h)
#define UPPER4(OP) ROWS1(OP, Y19, Y0, Y1, Y2, Y3)
#define LOWER4(OP) ROWS1(OP, Y19, Y4, Y5, Y6, Y7)
#define UPPER8(OP) ROWS1(OP, Z19, Z0, Z1, Z2, Z3)
#define LOWER8(OP) ROWS1(OP, Z19, Z4, Z5, Z6, Z7)
#define UPPER12(OP) ROWS2(OP, Y19, Z0, Z1, Z2, Z3, Y8, Y9, Y10, Y11)
#define LOWER12(OP) ROWS2(OP, Y19, Z4, Z5, Z6, Z7, Y12, Y13, Y14, Y20)
#define UPPER16(OP) ROWS2(OP, Z19, Z0, Z1, Z2, Z3, Z8, Z9, Z10, Z11)
#define LOWER16(OP) ROWS2(OP, Z19, Z4, Z5, Z6, Z7, Z12, Z13, Z14, Z20)

#define LOAD4 VMOVUPD (BX), Y16
#define LOAD8 VMOVUPD (BX), Z16
#define LOAD12 LOAD8; VMOVUPD 64(BX), Y17
#define LOAD16 LOAD8; VMOVUPD 64(BX), Z17
#define CLEAR1 CLEAR(Z0, Z1, Z2, Z3); CLEAR(Z4, Z5, Z6, Z7)
#define CLEAR2 CLEAR1; CLEAR(Z8, Z9, Z10, Z11); CLEAR(Z12, Z13, Z14, Z20)
#define BEGIN MOVQ SI, AX; LEAQ (SI)(R8*4), R15; MOVQ b+56(FP), BX; LEAQ (BX)(R13*8), BX; MOVQ k+16(FP), CX
#define NEXT ADDQ R9, AX; ADDQ R9, R15; ADDQ R10, BX; DECQ CX

// STRIP goes down a strip of columns in tiles of 8 rows, and ends with one of 4 if need be.
#define STRIP(ZERO, LOAD, SUMUPPER, SUMLOWER, UPPER, LOWER, tile, sum8, add8, sum4, add4) \
tile:                         \
	SUBQ $8, DX;              \
	CMPQ DX, $-8;             \
	JEQ  nextStrip;           \
	ZERO;                     \
	BEGIN;                    \
	TESTQ DX, DX;             \
	JLT  sum4;                \
	LEAQ (SI)(R8*8), SI;      \
	PCALIGN $32;              \
sum8:                         \
	LOAD; SUMUPPER; SUMLOWER; \
	NEXT;                     \
	JNZ  sum8;                \
	CMPB add+88(FP), $0;      \
	JNE  add8;                \
	UPPER(PUT); LOWER(PUT);   \
	JMP  tile;                \
add8:                         \
	UPPER(ADD); LOWER(ADD);   \
	JMP  tile;                \
sum4:                         \
	LOAD; SUMUPPER;           \
	NEXT;                     \
	JNZ  sum4;                \
	CMPB add+88(FP), $0;      \
	JNE  add4;                \
	UPPER(PUT);               \
	JMP  nextStrip;           \
add4:                         \
	UPPER(ADD);               \
	JMP  nextStrip

TEXT ·gemmAVX512(SB), NOSPLIT, $0-89
	VBROADCASTSD alpha+24(FP), Z19
	MOVQ ars+40(FP), R8
	MOVQ acs+48(FP), R9
	MOVQ ldb+64(FP), R10
	MOVQ ldc+80(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R8)(R8*2), R12
	XORQ R13, R13 // first column of the strip

strip:
	MOVQ m+0(FP), DX
	MOVQ a+32(FP), SI
	MOVQ c+72(FP), DI
	LEAQ (DI)(R13*8), DI
	MOVQ n+8(FP), AX
	SUBQ R13, AX
	CMPQ AX, $8
	JLT  tile4
	JEQ  tile8
	CMPQ AX, $12
	JEQ  tile12
	STRIP(CLEAR2, LOAD16, UPPER2, LOWER2, UPPER16, LOWER16, tile16, sum8x16, add8x16, sum4x16, add4x16)
	STRIP(CLEAR2, LOAD12, UPPER2, LOWER2, UPPER12, LOWER12, tile12, sum8x12, add8x12, sum4x12, add4x12)
	STRIP(CLEAR1, LOAD8, UPPER1, LOWER1, UPPER8, LOWER8, tile8, sum8x8, add8x8, sum4x8, add4x8)
	STRIP(CLEAR1, LOAD4, UPPER1, LOWER1, UPPER4, LOWER4, tile4, sum8x4, add8x4, sum4x4, add4x4)

nextStrip:
	ADDQ $16, R13
	CMPQ R13, n+8(FP)
	JLT  strip
	VZEROUPPER
	RET
