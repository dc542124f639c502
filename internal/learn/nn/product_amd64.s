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
