//go:build !purego

#include "textflag.h"

// gemmAVX512 sums each entry in the order of gemmAVX2, so their results are the same to the
// last bit. Tiles have 8 or 4 rows, and 16 or 8 columns, of which K1 masks the last 8.

#define CLEAR(a, b, c, d) VPXORQ a, a, a; VPXORQ b, b, b; VPXORQ c, c, c; VPXORQ d, d, d
#define TWO(from, lo, hi) VBROADCASTSD from, Z18; VFMADD231PD Z16, Z18, lo; VFMADD231PD Z17, Z18, hi
#define ONE(from, hi) VFMADD231PD.BCST from, Z17, hi
#define FOUR2(p, a, b, c, d, e, f, g, h) TWO((p), a, b); TWO((p)(R8*1), c, d); TWO((p)(R8*2), e, f); TWO((p)(R12*1), g, h)
#define FOUR1(p, a, b, c, d) ONE((p), a); ONE((p)(R8*1), b); ONE((p)(R8*2), c); ONE((p)(R12*1), d)

// K2 and K3 select what is read of c: nothing, unless the product is to be added to it.
#define LOW(sum) VMOVUPD.Z (DI), K2, Z18; VFMADD213PD Z18, Z19, sum; VMOVUPD sum, (DI)
#define HIGH(sum, at) VMOVUPD.Z at(DI), K3, Z18; VFMADD213PD Z18, Z19, sum; VMOVUPD sum, K1, at(DI); ADDQ R11, DI
#define PUT2(a, b, c, d, e, f, g, h) LOW(a); HIGH(b, 64); LOW(c); HIGH(d, 64); LOW(e); HIGH(f, 64); LOW(g); HIGH(h, 64)
#define PUT1(a, b, c, d) HIGH(a, 0); HIGH(b, 0); HIGH(c, 0); HIGH(d, 0)
#define BEGIN MOVQ SI, AX; LEAQ (SI)(R8*4), R15; MOVQ b+56(FP), BX; LEAQ (BX)(R13*8), BX; MOVQ k+16(FP), CX
#define NEXT ADDQ R9, AX; ADDQ R9, R15; ADDQ R10, BX; DECQ CX

TEXT ·gemmAVX512(SB), NOSPLIT, $0-89
	VBROADCASTSD alpha+24(FP), Z19
	MOVQ    ars+40(FP), R8
	MOVQ    acs+48(FP), R9
	MOVQ    ldb+64(FP), R10
	MOVQ    ldc+80(FP), R11
	SHLQ    $3, R8
	SHLQ    $3, R9
	SHLQ    $3, R10
	SHLQ    $3, R11
	LEAQ    (R8)(R8*2), R12
	MOVBLZX add+88(FP), AX
	NEGL    AX
	KMOVW   AX, K2
	XORQ    R13, R13 // first column of the strip

strip:
	MOVQ  n+8(FP), AX
	SUBQ  R13, AX
	JLE   done
	MOVQ  m+0(FP), DX
	MOVQ  a+32(FP), SI
	MOVQ  c+72(FP), DI
	LEAQ  (DI)(R13*8), DI
	MOVL  $0xff, BX
	MOVL  $0x0f, CX
	CMPQ  AX, $4
	CMOVLEQ CX, BX
	CMPQ  AX, $12
	CMOVLEQ CX, BX
	KMOVW BX, K1
	KANDW K1, K2, K3
	CMPQ  AX, $8
	JLE   narrow

wide:
	CMPQ DX, $8
	JLT  wide4
	CLEAR(Z0, Z1, Z2, Z3)
	CLEAR(Z4, Z5, Z6, Z7)
	CLEAR(Z8, Z9, Z10, Z11)
	CLEAR(Z12, Z13, Z14, Z20)
	BEGIN
	PCALIGN $32

sumWide8:
	VMOVUPD   (BX), Z16
	VMOVUPD.Z 64(BX), K1, Z17
	FOUR2(AX, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	FOUR2(R15, Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z20)
	NEXT
	JNZ  sumWide8
	PUT2(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	PUT2(Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z20)
	LEAQ (SI)(R8*8), SI
	SUBQ $8, DX
	JNZ  wide
	JMP  nextStrip

wide4:
	CLEAR(Z0, Z1, Z2, Z3)
	CLEAR(Z4, Z5, Z6, Z7)
	BEGIN

sumWide4:
	VMOVUPD   (BX), Z16
	VMOVUPD.Z 64(BX), K1, Z17
	FOUR2(AX, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	NEXT
	JNZ sumWide4
	PUT2(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)

nextStrip:
	ADDQ $16, R13
	JMP  strip

narrow:
	CMPQ DX, $8
	JLT  narrow4
	CLEAR(Z0, Z1, Z2, Z3)
	CLEAR(Z4, Z5, Z6, Z7)
	BEGIN

sumNarrow8:
	VMOVUPD.Z (BX), K1, Z17
	FOUR1(AX, Z0, Z1, Z2, Z3)
	FOUR1(R15, Z4, Z5, Z6, Z7)
	NEXT
	JNZ  sumNarrow8
	PUT1(Z0, Z1, Z2, Z3)
	PUT1(Z4, Z5, Z6, Z7)
	LEAQ (SI)(R8*8), SI
	SUBQ $8, DX
	JNZ  narrow
	JMP  done

narrow4:
	CLEAR(Z0, Z1, Z2, Z3)
	BEGIN

sumNarrow4:
	VMOVUPD.Z (BX), K1, Z17
	FOUR1(AX, Z0, Z1, Z2, Z3)
	NEXT
	JNZ sumNarrow4
	PUT1(Z0, Z1, Z2, Z3)

done:
	VZEROUPPER
	RET
