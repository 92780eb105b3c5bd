#include "go_asm.h"
#include "textflag.h"

// The product kernels go down a strip four rows at a time.
//   DI the strip    R8 rows left    SI a at the first of the four    DX c
//   AX, BX a and b along the sum    CX terms left    R12, R13 their steps
//   R9, R10, R11 the offsets of the other three rows of a

#define BEGIN \
	MOVQ strip_rows(DI), R8;      \
	MOVQ strip_a(DI), SI;         \
	MOVQ strip_c(DI), DX;         \
	MOVQ strip_aColStep(DI), R12; \
	MOVQ strip_bStep(DI), R13

// A row past the end reads the first row again, and is not stored.
#define BEGIN_ROWS \
	MOVQ    strip_aRowStep(DI), R9; \
	LEAQ    (R9)(R9*1), R10;        \
	LEAQ    (R9)(R9*2), R11;        \
	XORQ    AX, AX;                 \
	CMPQ    R8, $2;                 \
	CMOVQLT AX, R9;                 \
	CMOVQLE AX, R10;                \
	CMPQ    R8, $4;                 \
	CMOVQLT AX, R11;                \
	MOVQ    SI, AX;                 \
	MOVQ    strip_b(DI), BX;        \
	MOVQ    strip_depth(DI), CX

#define NEXT_ROW \
	ADDQ strip_cStep(DI), DX;    \
	ADDQ strip_aRowStep(DI), SI; \
	DECQ R8;                     \
	JZ   done

#define ZERO(p, q, r, s) \
	VXORPD p, p, p; \
	VXORPD q, q, q; \
	VXORPD r, r, r; \
	VXORPD s, s, s

// WIDE is the body of a kernel whose strip is three registers wide. It takes
// sixteen registers, and the size of one in bytes.
#define WIDE(size, p0, p1, p2, q0, q1, q2, r0, r1, r2, s0, s1, s2, b0, b1, b2, t) \
	BEGIN;                                         \
rows:                                              \
	BEGIN_ROWS;                                    \
	ZERO(Y0, Y1, Y2, Y3);                          \
	ZERO(Y4, Y5, Y6, Y7);                          \
	ZERO(Y8, Y9, Y10, Y11);                        \
	PCALIGN $32;                                   \
sum:                                               \
	VMOVUPD (BX), b0;                              \
	VMOVUPD size(BX), b1;                          \
	VMOVUPD (2*size)(BX), b2;                      \
	WIDE_TERM((AX), t, b0, b1, b2, p0, p1, p2);    \
	WIDE_TERM((AX)(R9*1), t, b0, b1, b2, q0, q1, q2);  \
	WIDE_TERM((AX)(R10*1), t, b0, b1, b2, r0, r1, r2); \
	WIDE_TERM((AX)(R11*1), t, b0, b1, b2, s0, s1, s2); \
	ADDQ    R12, AX;                               \
	ADDQ    R13, BX;                               \
	DECQ    CX;                                    \
	JNZ     sum;                                   \
	VBROADCASTSD strip_alpha(DI), t;               \
	WIDE_STORE(size, t, p0, p1, p2);               \
	WIDE_STORE(size, t, q0, q1, q2);               \
	WIDE_STORE(size, t, r0, r1, r2);               \
	WIDE_STORE(size, t, s0, s1, s2);               \
	JMP     rows;                                  \
done:                                              \
	VZEROUPPER

#define WIDE_TERM(from, t, b0, b1, b2, p, q, r) \
	VBROADCASTSD from, t;  \
	VFMADD231PD  b0, t, p; \
	VFMADD231PD  b1, t, q; \
	VFMADD231PD  b2, t, r

#define WIDE_STORE(size, t, p, q, r) \
	VFMADD213PD (DX), t, p;         \
	VFMADD213PD size(DX), t, q;     \
	VFMADD213PD (2*size)(DX), t, r; \
	VMOVUPD     p, (DX);            \
	VMOVUPD     q, size(DX);        \
	VMOVUPD     r, (2*size)(DX);    \
	NEXT_ROW

// func mulWide(s *strip)
TEXT ·mulWide(SB), NOSPLIT, $0-8
	MOVQ s+0(FP), DI
	WIDE(32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y15)
	RET

// func mulWidest(s *strip)
TEXT ·mulWidest(SB), NOSPLIT, $0-8
	MOVQ s+0(FP), DI
	WIDE(64, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z15)
	RET

// Four lanes on, then four off: a window on it is the mask for some columns.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $64

#define NARROW_TERM(from, p) \
	VBROADCASTSD from, Y13; \
	VFMADD231PD  Y12, Y13, p

#define NARROW_STORE(p) \
	VMASKMOVPD  (DX), Y14, Y12; \
	VFMADD213PD Y12, Y15, p;    \
	VMASKMOVPD  p, Y14, (DX);   \
	NEXT_ROW

// func mulNarrow(s *strip, cols int)
TEXT ·mulNarrow(SB), NOSPLIT, $0-16
	MOVQ s+0(FP), DI
	BEGIN
	MOVQ         cols+8(FP), CX
	NEGQ         CX
	LEAQ         lanes<>(SB), AX
	VMOVUPD      32(AX)(CX*8), Y14
	VBROADCASTSD strip_alpha(DI), Y15

rows:
	BEGIN_ROWS
	ZERO(Y0, Y1, Y2, Y3)

sum:
	VMASKMOVPD (BX), Y14, Y12
	NARROW_TERM((AX), Y0)
	NARROW_TERM((AX)(R9*1), Y1)
	NARROW_TERM((AX)(R10*1), Y2)
	NARROW_TERM((AX)(R11*1), Y3)
	ADDQ       R12, AX
	ADDQ       R13, BX
	DECQ       CX
	JNZ        sum

	NARROW_STORE(Y0)
	NARROW_STORE(Y1)
	NARROW_STORE(Y2)
	NARROW_STORE(Y3)
	JMP rows

done:
	VZEROUPPER
	RET

// func packWide(dst, src *float64, rows, step, dstStep int)
TEXT ·packWide(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ rows+16(FP), CX
	MOVQ step+24(FP), DX
	MOVQ dstStep+32(FP), AX

row:
	VMOVUPD    (SI), Y0
	VMOVUPD    32(SI), Y1
	VMOVUPD    64(SI), Y2
	PREFETCHT1 128(SI)
	PREFETCHT1 184(SI)
	VMOVUPD    Y0, (DI)
	VMOVUPD    Y1, 32(DI)
	VMOVUPD    Y2, 64(DI)
	ADDQ       DX, SI
	ADDQ       AX, DI
	DECQ       CX
	JNZ        row
	VZEROUPPER
	RET

#define DOT_TERM(offset, p) \
	VMOVUPD     offset(SI)(AX*8), Y4; \
	VFMADD231PD offset(DX)(AX*8), Y4, p

// Jumps to label unless count numbers are left from index AX to length CX.
#define NEED(count, label) \
	LEAQ count(AX), BX; \
	CMPQ BX, CX;        \
	JGT  label

// func dot(x, y []float64) float64
TEXT ·dot(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DX
	XORQ AX, AX
	ZERO(Y0, Y1, Y2, Y3)

sixteen:
	NEED(16, four)
	DOT_TERM(0, Y0)
	DOT_TERM(32, Y1)
	DOT_TERM(64, Y2)
	DOT_TERM(96, Y3)
	MOVQ BX, AX
	JMP  sixteen

four:
	NEED(4, fold)
	DOT_TERM(0, Y0)
	MOVQ BX, AX
	JMP  four

fold:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	NEED(1, done)
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (DX)(AX*8), X4, X0
	MOVQ        BX, AX
	JMP         one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func combine(dst, x []float64, alpha float64, y []float64, beta float64)
TEXT ·combine(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD alpha+48(FP), Y2
	MOVQ         y_base+56(FP), DX
	VBROADCASTSD beta+80(FP), Y3
	XORQ         AX, AX

four:
	NEED(4, one)
	VMULPD      (SI)(AX*8), Y2, Y0
	VFMADD231PD (DX)(AX*8), Y3, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	MOVQ        BX, AX
	JMP         four

one:
	NEED(1, done)
	VMULSD      (SI)(AX*8), X2, X0
	VFMADD231SD (DX)(AX*8), X3, X0
	VMOVSD      X0, (DI)(AX*8)
	MOVQ        BX, AX
	JMP         one

done:
	VZEROUPPER
	RET
