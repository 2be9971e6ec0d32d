//go:build !purego

#include "textflag.h"

// The twins of these kernels in portable.go say what each computes. Sizes are positive and,
// except in dot and axpy, multiples of four.

#define CLEAR4(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d
#define ROW8(from, lo, hi) VBROADCASTSD from, Y10; VFMADD231PD Y8, Y10, lo; VFMADD231PD Y9, Y10, hi
#define ROW4(from, lo) VBROADCASTSD from, Y10; VFMADD231PD Y8, Y10, lo
#define PREFETCH4(p) PREFETCHT0 (p); PREFETCHT0 (p)(R8*1); PREFETCHT0 (p)(R8*2); PREFETCHT0 (p)(R9*1); ADDQ $32, p
#define PUT(sum, to) VMULPD Y14, sum, sum; VMOVUPD sum, to
#define ADD(sum, to) VFMADD213PD to, Y14, sum; VMOVUPD sum, to

// Tiles of c, 4×8 and then 4×4, are summed in registers, down each strip of columns.
TEXT ·gemmAVX2(SB), NOSPLIT, $0-89
	VBROADCASTSD alpha+24(FP), Y14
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
	JZ   done
	CMPQ AX, $8
	JLT  tile4

tile8:
	CLEAR4(Y0, Y1, Y2, Y3)
	CLEAR4(Y4, Y5, Y6, Y7)
	MOVQ SI, AX
	MOVQ b+56(FP), BX
	LEAQ (BX)(R13*8), BX
	MOVQ k+16(FP), CX
	PCALIGN $32

sum8:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW8((AX), Y0, Y1)
	ROW8((AX)(R8*1), Y2, Y3)
	ROW8((AX)(R8*2), Y4, Y5)
	ROW8((AX)(R12*1), Y6, Y7)
	ADDQ R9, AX
	ADDQ R10, BX
	DECQ CX
	JNZ  sum8
	LEAQ (DI)(R11*2), AX
	CMPB add+88(FP), $0
	JNE  add8
	PUT(Y0, (DI))
	PUT(Y1, 32(DI))
	PUT(Y2, (DI)(R11*1))
	PUT(Y3, 32(DI)(R11*1))
	PUT(Y4, (AX))
	PUT(Y5, 32(AX))
	PUT(Y6, (AX)(R11*1))
	PUT(Y7, 32(AX)(R11*1))
	JMP  next8

add8:
	ADD(Y0, (DI))
	ADD(Y1, 32(DI))
	ADD(Y2, (DI)(R11*1))
	ADD(Y3, 32(DI)(R11*1))
	ADD(Y4, (AX))
	ADD(Y5, 32(AX))
	ADD(Y6, (AX)(R11*1))
	ADD(Y7, 32(AX)(R11*1))

next8:
	LEAQ (SI)(R8*4), SI
	LEAQ (DI)(R11*4), DI
	SUBQ $4, DX
	JNZ  tile8
	ADDQ $8, R13
	JMP  strip

tile4:
	CLEAR4(Y0, Y1, Y2, Y3)
	MOVQ SI, AX
	MOVQ b+56(FP), BX
	LEAQ (BX)(R13*8), BX
	MOVQ k+16(FP), CX

sum4:
	VMOVUPD (BX), Y8
	ROW4((AX), Y0)
	ROW4((AX)(R8*1), Y1)
	ROW4((AX)(R8*2), Y2)
	ROW4((AX)(R12*1), Y3)
	ADDQ R9, AX
	ADDQ R10, BX
	DECQ CX
	JNZ  sum4
	LEAQ (DI)(R11*2), AX
	CMPB add+88(FP), $0
	JNE  add4
	PUT(Y0, (DI))
	PUT(Y1, (DI)(R11*1))
	PUT(Y2, (AX))
	PUT(Y3, (AX)(R11*1))
	JMP  next4

add4:
	ADD(Y0, (DI))
	ADD(Y1, (DI)(R11*1))
	ADD(Y2, (AX))
	ADD(Y3, (AX)(R11*1))

next4:
	LEAQ (SI)(R8*4), SI
	LEAQ (DI)(R11*4), DI
	SUBQ $4, DX
	JNZ  tile4

done:
	VZEROUPPER
	RET

TEXT ·transposeAVX2(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DX
	MOVQ cols+8(FP), R8
	MOVQ a+16(FP), SI
	MOVQ dst+24(FP), DI
	MOVQ DX, R9
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11

band:
	MOVQ cols+8(FP), CX
	MOVQ DI, BX

tile:
	VMOVUPD    (SI), Y0
	VMOVUPD    (SI)(R8*2), Y1
	VUNPCKLPD  (SI)(R8*1), Y0, Y2
	VUNPCKHPD  (SI)(R8*1), Y0, Y3
	VUNPCKLPD  (SI)(R10*1), Y1, Y4
	VUNPCKHPD  (SI)(R10*1), Y1, Y5
	VPERM2F128 $0x20, Y4, Y2, Y0
	VPERM2F128 $0x20, Y5, Y3, Y1
	VPERM2F128 $0x31, Y4, Y2, Y2
	VPERM2F128 $0x31, Y5, Y3, Y3
	VMOVUPD    Y0, (BX)
	VMOVUPD    Y1, (BX)(R9*1)
	VMOVUPD    Y2, (BX)(R9*2)
	VMOVUPD    Y3, (BX)(R11*1)
	ADDQ       $32, SI
	LEAQ       (BX)(R9*4), BX
	SUBQ       $4, CX
	JNZ        tile
	ADDQ       R10, SI
	ADDQ       $32, DI
	SUBQ       $4, DX
	JNZ        band
	VZEROUPPER
	RET

// n is at least 8.
TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ   n+0(FP), CX
	MOVQ   x+8(FP), SI
	MOVQ   y+16(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

eight:
	VMOVUPD      (SI), Y2
	VMOVUPD      32(SI), Y3
	VFMADD231PD  (DI), Y2, Y0
	VFMADD231PD  32(DI), Y3, Y1
	ADDQ         $64, SI
	ADDQ         $64, DI
	SUBQ         $8, CX
	CMPQ         CX, $8
	JGE          eight
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	DECQ        CX
	JLT         done
	VMOVSD      (SI)(CX*8), X2
	VFMADD231SD (DI)(CX*8), X2, X0
	JMP         one

done:
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// n is at least 4.
TEXT ·axpyAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD alpha+8(FP), Y14
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI

four:
	VMOVUPD (SI), Y0
	ADD(Y0, (DI))
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $4, CX
	CMPQ    CX, $4
	JGE     four

one:
	DECQ        CX
	JLT         done
	VMOVSD      (SI)(CX*8), X0
	VFMADD213SD (DI)(CX*8), X14, X0
	VMOVSD      X0, (DI)(CX*8)
	JMP         one

done:
	VZEROUPPER
	RET

TEXT ·rotateAVX2(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	VBROADCASTSD c+8(FP), Y4
	VBROADCASTSD s+16(FP), Y5
	MOVQ         x+24(FP), SI
	MOVQ         y+32(FP), DI

loop:
	VMOVUPD      (SI), Y0
	VMOVUPD      (DI), Y1
	VMULPD       Y4, Y0, Y2
	VMULPD       Y5, Y0, Y3
	VFNMADD231PD Y5, Y1, Y2
	VFMADD231PD  Y4, Y1, Y3
	VMOVUPD      Y2, (SI)
	VMOVUPD      Y3, (DI)
	ADDQ         $32, SI
	ADDQ         $32, DI
	SUBQ         $4, CX
	JNZ          loop
	VZEROUPPER
	RET

TEXT ·substituteAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	MOVQ         t+8(FP), AX
	MOVQ         b+16(FP), DI
	MOVQ         ld+24(FP), R8
	SHLQ         $3, R8
	LEAQ         (R8)(R8*2), R9
	VBROADCASTSD (AX), Y4
	VBROADCASTSD 8(AX), Y5
	VBROADCASTSD 16(AX), Y6
	VBROADCASTSD 24(AX), Y7
	VBROADCASTSD 40(AX), Y8
	VBROADCASTSD 48(AX), Y9
	VBROADCASTSD 56(AX), Y10
	VBROADCASTSD 80(AX), Y11
	VBROADCASTSD 88(AX), Y12
	VBROADCASTSD 120(AX), Y13

loop:
	VMULPD       (DI), Y4, Y0
	VMOVUPD      (DI)(R8*1), Y1
	VMOVUPD      (DI)(R8*2), Y2
	VMOVUPD      (DI)(R9*1), Y3
	VFNMADD231PD Y0, Y5, Y1
	VFNMADD231PD Y0, Y6, Y2
	VFNMADD231PD Y0, Y7, Y3
	VMULPD       Y8, Y1, Y1
	VFNMADD231PD Y1, Y9, Y2
	VFNMADD231PD Y1, Y10, Y3
	VMULPD       Y11, Y2, Y2
	VFNMADD231PD Y2, Y12, Y3
	VMULPD       Y13, Y3, Y3
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, (DI)(R8*1)
	VMOVUPD      Y2, (DI)(R8*2)
	VMOVUPD      Y3, (DI)(R9*1)
	ADDQ         $32, DI
	SUBQ         $4, CX
	JNZ          loop
	VZEROUPPER
	RET

TEXT ·subtractRowsAVX2(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	MOVQ         w+8(FP), AX
	MOVQ         a+16(FP), SI
	MOVQ         ld+24(FP), R8
	MOVQ         y+32(FP), DI
	SHLQ         $3, R8
	LEAQ         (R8)(R8*2), R9
	VBROADCASTSD (AX), Y4
	VBROADCASTSD 8(AX), Y5
	VBROADCASTSD 16(AX), Y6
	VBROADCASTSD 24(AX), Y7
	LEAQ         (SI)(R8*8), BX // the rows after next, which a long factor has in main memory

loop:
	PREFETCH4(BX)
	VMOVUPD      (DI), Y0
	VFNMADD231PD (SI), Y4, Y0
	VFNMADD231PD (SI)(R8*1), Y5, Y0
	VFNMADD231PD (SI)(R8*2), Y6, Y0
	VFNMADD231PD (SI)(R9*1), Y7, Y0
	VMOVUPD      Y0, (DI)
	ADDQ         $32, SI
	ADDQ         $32, DI
	SUBQ         $4, CX
	JNZ          loop
	VZEROUPPER
	RET

TEXT ·dotRowsAVX2(SB), NOSPLIT, $0-40
	MOVQ n+0(FP), CX
	MOVQ out+8(FP), AX
	MOVQ a+16(FP), SI
	MOVQ ld+24(FP), R8
	MOVQ x+32(FP), DI
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	CLEAR4(Y0, Y1, Y2, Y3)
	MOVQ R8, BX
	NEGQ BX
	LEAQ -64(SI)(BX*8), BX // the rows are taken from the last up

loop:
	PREFETCH4(BX)
	VMOVUPD     (DI), Y4
	VFMADD231PD (SI), Y4, Y0
	VFMADD231PD (SI)(R8*1), Y4, Y1
	VFMADD231PD (SI)(R8*2), Y4, Y2
	VFMADD231PD (SI)(R9*1), Y4, Y3
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JNZ         loop
	VHADDPD     Y1, Y0, Y0
	VHADDPD     Y3, Y2, Y2
	VPERM2F128  $0x20, Y2, Y0, Y1
	VPERM2F128  $0x31, Y2, Y0, Y3
	VADDPD      Y3, Y1, Y0
	VMOVUPD     Y0, (AX)
	VZEROUPPER
	RET
