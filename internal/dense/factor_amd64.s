//go:build !purego

#include "textflag.h"

// Loading four words from 24 − 8i bytes in gives a mask that clears the first i.
DATA tail<>+0(SB)/8, $0
DATA tail<>+8(SB)/8, $0
DATA tail<>+16(SB)/8, $0
DATA tail<>+24(SB)/8, $-1
DATA tail<>+32(SB)/8, $-1
DATA tail<>+40(SB)/8, $-1
DATA tail<>+48(SB)/8, $-1
GLOBL tail<>(SB), RODATA|NOPTR, $56

DATA constants<>+0(SB)/8, $1.0
DATA constants<>+8(SB)/8, $0x8000000000000000
DATA constants<>+16(SB)/8, $1e-300
GLOBL constants<>(SB), RODATA|NOPTR, $24

TEXT ·choleskyAVX2(SB), NOSPLIT, $0-25
	MOVQ   n+0(FP), R8
	MOVQ   ld+8(FP), R9
	MOVQ   a+16(FP), SI // row i
	LEAQ   tail<>+24(SB), R10
	VMOVSD constants<>+0(SB), X14
	VXORPD Y13, Y13, Y13
	XORQ   AX, AX       // i

pivot:
	VMOVSD       (SI)(AX*8), X0
	VUCOMISD     X13, X0
	JLS          indefinite
	VDIVSD       X0, X14, X1
	VBROADCASTSD X1, Y1
	MOVQ         SI, DI // row j
	MOVQ         AX, BX // j

below:
	INCQ         BX
	CMPQ         BX, R8
	JGE          scale
	LEAQ         (DI)(R9*8), DI
	VBROADCASTSD (SI)(BX*8), Y2
	VMULPD       Y1, Y2, Y2
	MOVQ         BX, CX
	ANDQ         $-4, CX

subtract:
	VMOVUPD      (DI)(CX*8), Y3
	VFNMADD231PD (SI)(CX*8), Y2, Y3
	VMOVUPD      Y3, (DI)(CX*8)
	ADDQ         $4, CX
	CMPQ         CX, R9
	JLT          subtract
	JMP          below

scale:
	VSQRTSD      X1, X1, X1
	VBROADCASTSD X1, Y1
	MOVQ         AX, DX
	ANDQ         $-4, DX
	XORQ         CX, CX

lower:
	CMPQ    CX, DX
	JGE     corner
	VMOVUPD Y13, (SI)(CX*8)
	ADDQ    $4, CX
	JMP     lower

corner:
	SUBQ    AX, DX
	VMULPD  (SI)(CX*8), Y1, Y3
	VANDPD  (R10)(DX*8), Y3, Y3

store:
	VMOVUPD Y3, (SI)(CX*8)
	ADDQ    $4, CX
	CMPQ    CX, R9
	JGE     next
	VMULPD  (SI)(CX*8), Y1, Y3
	JMP     store

next:
	LEAQ (SI)(R9*8), SI
	INCQ AX
	CMPQ AX, R8
	JLT  pivot
	MOVB $1, ret+24(FP)
	VZEROUPPER
	RET

indefinite:
	MOVB $0, ret+24(FP)
	VZEROUPPER
	RET

TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD alpha+8(FP), Y14
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI
	XORQ         AX, AX

loop:
	VMULPD  (SI)(AX*8), Y14, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

TEXT ·pairProductsAVX2(SB), NOSPLIT, $0-64
	MOVQ         rows+0(FP), R8
	MOVQ         width+8(FP), R9
	MOVQ         dst+16(FP), DI
	VBROADCASTSD weight+32(FP), Y13
	MOVQ         first+40(FP), R10  // row i of each
	MOVQ         second+48(FP), R11
	XORQ         DX, DX             // the row of dst, if its lower triangle is skipped

rowI:
	VMOVAPD Y13, Y14
	MOVQ    R10, R12 // row j of each
	MOVQ    R11, R13
	MOVQ    R8, BX

rowJ:
	MOVQ DX, AX
	ANDQ $-4, AX

entries:
	VMOVUPD     (R10)(AX*8), Y0
	VMOVUPD     (R11)(AX*8), Y1
	VMULPD      (R13)(AX*8), Y0, Y0
	VFMADD231PD (R12)(AX*8), Y1, Y0
	VFMADD213PD (DI)(AX*8), Y14, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, R9
	JLT         entries
	VADDPD      Y13, Y13, Y14
	ADDQ        skip+56(FP), DX
	MOVQ        ld+24(FP), AX
	LEAQ        (DI)(AX*8), DI
	LEAQ        (R12)(R9*8), R12
	LEAQ        (R13)(R9*8), R13
	DECQ        BX
	JNZ         rowJ
	LEAQ        (R10)(R9*8), R10
	LEAQ        (R11)(R9*8), R11
	DECQ        R8
	JNZ         rowI
	VZEROUPPER
	RET

// jacobiAVX2 works on four matrices, one in each lane. A row is length bytes, a multiple of
// 64, and is followed by its squared norm. Each pair holds the byte offsets of two rows, and no row
// is in two pairs. All angles are found before any row turns, so that their roots and quotients overlap.
TEXT ·jacobiAVX2(SB), NOSPLIT, $0-49
	MOVQ         length+0(FP), R8
	MOVQ         rows+8(FP), R9
	MOVQ         pairs+16(FP), R10
	MOVQ         count+24(FP), R11
	VBROADCASTSD tolerance+32(FP), Y11
	VBROADCASTSD constants<>+0(SB), Y12
	VBROADCASTSD constants<>+8(SB), Y13
	VBROADCASTSD constants<>+16(SB), Y14
	MOVQ         turns+40(FP), R12
	MOVQ         R12, R13 // the end of the list of turns

pair:
	MOVLQSX (R10), SI
	MOVLQSX 4(R10), DI
	ADDQ    R9, SI
	ADDQ    R9, DI
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	XORQ    AX, AX

product:
	VMOVUPD     (SI)(AX*1), Y2
	VMOVUPD     32(SI)(AX*1), Y3
	VFMADD231PD (DI)(AX*1), Y2, Y0
	VFMADD231PD 32(DI)(AX*1), Y3, Y1
	ADDQ        $64, AX
	CMPQ        AX, R8
	JLT         product
	VADDPD      Y1, Y0, Y0     // g = x'y
	VMOVUPD     (SI)(R8*1), Y1 // x'x
	VMOVUPD     (DI)(R8*1), Y2 // y'y
	VMULPD      Y1, Y11, Y3
	VMULPD      Y2, Y3, Y3
	VMULPD      Y0, Y0, Y4
	VCMPPD      $6, Y3, Y4, Y3 // not g² ≤ tolerance·x'x·y'y
	VTESTPD     Y3, Y3
	JZ          next

	// The tangent is 2g/(d + sign(d)√(d² + 4g²)), with d = y'y − x'x.
	VSUBPD       Y1, Y2, Y3
	VADDPD       Y0, Y0, Y4
	VMOVAPD      Y14, Y5
	VFMADD231PD  Y3, Y3, Y5
	VFMADD231PD  Y4, Y4, Y5
	VSQRTPD      Y5, Y5
	VANDPD       Y13, Y3, Y6
	VORPD        Y6, Y5, Y5
	VADDPD       Y3, Y5, Y5
	VDIVPD       Y5, Y4, Y4 // t
	VMOVAPD      Y12, Y5
	VFMADD231PD  Y4, Y4, Y5
	VSQRTPD      Y5, Y5
	VDIVPD       Y5, Y12, Y5 // c
	VMULPD       Y4, Y5, Y6  // s
	VFNMADD231PD Y4, Y0, Y1
	VFMADD231PD  Y4, Y0, Y2
	VMOVUPD      Y1, (SI)(R8*1)
	VMOVUPD      Y2, (DI)(R8*1)
	VMOVUPD      Y5, (R13)
	VMOVUPD      Y6, 32(R13)
	MOVQ         SI, 64(R13)
	MOVQ         DI, 72(R13)
	ADDQ         $96, R13

next:
	ADDQ  $8, R10
	DECQ  R11
	JNZ   pair
	CMPQ  R12, R13
	SETEQ ret+48(FP)
	JEQ   done

turn:
	VMOVUPD (R12), Y5
	VMOVUPD 32(R12), Y6
	MOVQ    64(R12), SI
	MOVQ    72(R12), DI
	XORQ    AX, AX

entry:
	VMOVUPD      (SI)(AX*1), Y0
	VMOVUPD      (DI)(AX*1), Y1
	VMULPD       Y5, Y0, Y2
	VMULPD       Y5, Y1, Y3
	VFNMADD231PD Y6, Y1, Y2
	VFMADD231PD  Y6, Y0, Y3
	VMOVUPD      Y2, (SI)(AX*1)
	VMOVUPD      Y3, (DI)(AX*1)
	ADDQ         $32, AX
	CMPQ         AX, R8
	JLT          entry
	ADDQ         $96, R12
	CMPQ         R12, R13
	JNE          turn

done:
	VZEROUPPER
	RET

TEXT ·prefetchLines(SB), NOSPLIT, $0-16
	MOVQ x+0(FP), SI
	MOVQ n+8(FP), CX

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	SUBQ       $8, CX
	JGT        line
	RET
