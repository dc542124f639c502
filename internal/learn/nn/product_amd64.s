//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define ROW(from, x, low, high) \
	VBROADCASTSS from, x     \
	VFMADD231PS  Y12, x, low \
	VFMADD231PS  Y13, x, high

#define CLEAR(low, high) \
	VXORPS low, low, low \
	VXORPS high, high, high

#define STORE(low, high) \
	VMOVUPS low, (DI)    \
	VMOVUPS high, 32(DI) \
	LEAQ    (DI)(AX*4), DI

// func avx2Tile(c, a, b []float32, w *walk)
//
// Y0 to Y11 hold the tile. SI and DI move along a run of a and b, which starts at R12 and R13.
TEXT ·avx2Tile(SB), NOSPLIT, $0-80
	MOVQ a_base+24(FP), R12
	MOVQ b_base+48(FP), R13
	MOVQ w+72(FP), DX
	MOVQ walk_aRow(DX), R8
	SHLQ $2, R8
	LEAQ (R8)(R8*2), R9
	LEAQ (R8)(R8*4), R10
	MOVQ walk_aStep(DX), R11
	SHLQ $2, R11
	MOVQ walk_bStep(DX), AX
	SHLQ $2, AX
	MOVQ walk_runs(DX), BX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	CLEAR(Y8, Y9)
	CLEAR(Y10, Y11)

run:
	MOVQ R12, SI
	MOVQ R13, DI
	MOVQ walk_steps(DX), CX
	PCALIGN $32

step:
	VMOVUPS (DI), Y12
	VMOVUPS 32(DI), Y13
	ROW((SI), Y14, Y0, Y1)
	ROW((SI)(R8*1), Y15, Y2, Y3)
	ROW((SI)(R8*2), Y14, Y4, Y5)
	ROW((SI)(R9*1), Y15, Y6, Y7)
	ROW((SI)(R8*4), Y14, Y8, Y9)
	ROW((SI)(R10*1), Y15, Y10, Y11)
	ADDQ R11, SI
	ADDQ AX, DI
	DECQ CX
	JNZ  step

	MOVQ walk_aRun(DX), CX
	LEAQ (R12)(CX*4), R12
	MOVQ walk_bRun(DX), CX
	LEAQ (R13)(CX*4), R13
	DECQ BX
	JNZ  run

	MOVQ c_base+0(FP), DI
	MOVQ walk_cRow(DX), AX
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	STORE(Y8, Y9)
	STORE(Y10, Y11)
	VZEROUPPER
	RET

#define SLICE 24

#define PUT(sum, at) \
	VMAXPD  sum, Y15, sum \
	VMOVUPD sum, at(DI)

// func avx2Combine(out, weights []float64, rows [][]float64, from int, least float64)
//
// It makes 32 values at a time, and then 4. AX is their offset in a row, and CX counts those left.
TEXT ·avx2Combine(SB), NOSPLIT, $0-88
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         weights_base+24(FP), R8
	MOVQ         weights_len+32(FP), R9
	MOVQ         rows_base+48(FP), R10
	MOVQ         from+72(FP), AX
	SHLQ         $3, AX
	VBROADCASTSD least+80(FP), Y15

wide:
	CMPQ CX, $32
	JLT  narrow
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	MOVQ R10, DX
	XORQ BX, BX
	PCALIGN $32

wideRow:
	MOVQ         (DX), SI
	ADDQ         AX, SI
	VBROADCASTSD (R8)(BX*8), Y8
	VFMADD231PD  (SI), Y8, Y0
	VFMADD231PD  32(SI), Y8, Y1
	VFMADD231PD  64(SI), Y8, Y2
	VFMADD231PD  96(SI), Y8, Y3
	VFMADD231PD  128(SI), Y8, Y4
	VFMADD231PD  160(SI), Y8, Y5
	VFMADD231PD  192(SI), Y8, Y6
	VFMADD231PD  224(SI), Y8, Y7
	ADDQ         $SLICE, DX
	INCQ         BX
	CMPQ         BX, R9
	JLT          wideRow

	PUT(Y0, 0)
	PUT(Y1, 32)
	PUT(Y2, 64)
	PUT(Y3, 96)
	PUT(Y4, 128)
	PUT(Y5, 160)
	PUT(Y6, 192)
	PUT(Y7, 224)
	ADDQ $256, DI
	ADDQ $256, AX
	SUBQ $32, CX
	JMP  wide

narrow:
	TESTQ  CX, CX
	JZ     done
	VXORPD Y0, Y0, Y0
	MOVQ   R10, DX
	XORQ   BX, BX

narrowRow:
	MOVQ         (DX), SI
	VBROADCASTSD (R8)(BX*8), Y8
	VFMADD231PD  (SI)(AX*1), Y8, Y0
	ADDQ         $SLICE, DX
	INCQ         BX
	CMPQ         BX, R9
	JLT          narrowRow

	PUT(Y0, 0)
	ADDQ $32, DI
	ADDQ $32, AX
	SUBQ $4, CX
	JMP  narrow

done:
	VZEROUPPER
	RET

// NEXT points at the row after the one before, or at the same again if there is none.
#define NEXT(n, before, row) \
	MOVQ    before, row \
	CMPQ    BX, $n      \
	JLE     2(PC)       \
	MOVQ    (n*SLICE)(DX), row

#define DOTS(at, x, a, b, c, d) \
	VMOVUPD     at(SI), x             \
	VFMADD231PD at(R8)(AX*8), x, a  \
	VFMADD231PD at(R9)(AX*8), x, b  \
	VFMADD231PD at(R10)(AX*8), x, c \
	VFMADD231PD at(R11)(AX*8), x, d

// func avx2AddDots(sums, x []float64, rows [][]float64, from int)
//
// It takes four rows at a time, in R8 to R11. BX counts the rows left, and CX the values.
TEXT ·avx2AddDots(SB), NOSPLIT, $32-80
	MOVQ sums_base+0(FP), DI
	MOVQ sums_len+8(FP), BX
	MOVQ rows_base+48(FP), DX

four:
	MOVQ (DX), R8
	NEXT(1, R8, R9)
	NEXT(2, R9, R10)
	NEXT(3, R10, R11)
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), CX
	MOVQ from+72(FP), AX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	SUBQ $8, CX
	JLT  last
	PCALIGN $32

eight:
	DOTS(0, Y8, Y0, Y1, Y2, Y3)
	DOTS(32, Y9, Y4, Y5, Y6, Y7)
	ADDQ $64, SI
	ADDQ $8, AX
	SUBQ $8, CX
	JGE  eight

last:
	TESTQ $4, CX
	JZ    gather
	DOTS(0, Y8, Y0, Y1, Y2, Y3)

gather:
	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y1, Y1
	VADDPD     Y6, Y2, Y2
	VADDPD     Y7, Y3, Y3
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y0
	CMPQ       BX, $4
	JLT        few
	VADDPD     (DI), Y0, Y0
	VMOVUPD    Y0, (DI)
	ADDQ       $32, DI
	ADDQ       $(4*SLICE), DX
	SUBQ       $4, BX
	JNZ        four
	VZEROUPPER
	RET

few:
	VMOVUPD Y0, (SP)

one:
	VMOVSD -8(SP)(BX*8), X0
	VADDSD -8(DI)(BX*8), X0, X0
	VMOVSD X0, -8(DI)(BX*8)
	DECQ   BX
	JNZ    one
	VZEROUPPER
	RET

#define TERM(n) \
	VBROADCASTSD (exponential_series+8*n)(DX), Y4 \
	VFMADD213PD  Y4, Y0, Y3

// func exponentials(x []float64, c *exponential, isTanh bool)
TEXT ·exponentials(SB), NOSPLIT, $0-33
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         c+24(FP), DX
	MOVBQZX      isTanh+32(FP), AX
	VBROADCASTSD exponential_series(DX), Y9
	VBROADCASTSD exponential_least(DX), Y10
	VBROADCASTSD exponential_most(DX), Y11
	VBROADCASTSD exponential_log2E(DX), Y12
	VBROADCASTSD exponential_rounder(DX), Y13
	VBROADCASTSD exponential_ln2High(DX), Y14
	VBROADCASTSD exponential_ln2Low(DX), Y15

next:
	VMOVUPD (DI), Y0
	TESTQ   AX, AX
	JZ      reduce
	VADDPD  Y0, Y0, Y0

reduce:
	VMAXPD       Y0, Y10, Y0
	VMINPD       Y0, Y11, Y0
	VMOVAPD      Y13, Y1
	VFMADD231PD  Y12, Y0, Y1
	VSUBPD       Y13, Y1, Y2 // n
	VFNMADD231PD Y14, Y2, Y0
	VFNMADD231PD Y15, Y2, Y0 // r
	VBROADCASTSD (exponential_series+8*12)(DX), Y3
	TERM(11)
	TERM(10)
	TERM(9)
	TERM(8)
	TERM(7)
	TERM(6)
	TERM(5)
	TERM(4)
	TERM(3)
	TERM(2)
	TERM(1)
	TERM(0)
	VPSLLQ       $52, Y1, Y1
	VPADDQ       Y9, Y1, Y1  // 2ⁿ
	VMULPD       Y1, Y3, Y3
	TESTQ        AX, AX
	JZ           store
	VADDPD       Y9, Y3, Y4
	VSUBPD       Y9, Y3, Y3
	VDIVPD       Y4, Y3, Y3

store:
	VMOVUPD Y3, (DI)
	ADDQ    $32, DI
	SUBQ    $4, CX
	JNZ     next
	VZEROUPPER
	RET
