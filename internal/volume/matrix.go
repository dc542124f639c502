package volume

import "math"

// Vector is a point or a direction in three dimensions.
type Vector [3]float64

// Plus returns v + w.
func (v Vector) Plus(w Vector) Vector { return Vector{v[0] + w[0], v[1] + w[1], v[2] + w[2]} }

// Minus returns v − w.
func (v Vector) Minus(w Vector) Vector { return v.Plus(w.Times(-1)) }

// Times returns v scaled.
func (v Vector) Times(k float64) Vector { return Vector{v[0] * k, v[1] * k, v[2] * k} }

// Dot returns v · w.
func (v Vector) Dot(w Vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

// Cross returns v × w.
func (v Vector) Cross(w Vector) Vector {
	return Vector{v[1]*w[2] - v[2]*w[1], v[2]*w[0] - v[0]*w[2], v[0]*w[1] - v[1]*w[0]}
}

// Length returns the Euclidean length.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Unit returns v with length 1, or zero for zero.
func (v Vector) Unit() Vector {
	if length := v.Length(); length > 0 {
		return v.Times(1 / length)
	}
	return Vector{}
}

// Matrix is an affine map, by rows. Columns 0 to 2 are the steps along the
// axes, and column 3 is the origin.
type Matrix [3][4]float64

// MatrixOf builds a map from its columns.
func MatrixOf(x, y, z, origin Vector) (m Matrix) {
	for i, column := range []Vector{x, y, z, origin} {
		m.SetColumn(i, column)
	}
	return m
}

// Column returns a step or the origin.
func (m *Matrix) Column(i int) Vector { return Vector{m[0][i], m[1][i], m[2][i]} }

// SetColumn replaces a step or the origin.
func (m *Matrix) SetColumn(i int, v Vector) { m[0][i], m[1][i], m[2][i] = v[0], v[1], v[2] }

// Apply maps a point.
func (m *Matrix) Apply(p Vector) (q Vector) {
	for i := range m {
		q[i] = m[i][0]*p[0] + m[i][1]*p[1] + m[i][2]*p[2] + m[i][3]
	}
	return q
}

// Determinant is the volume of a mapped unit cube, negative when the map mirrors.
func (m *Matrix) Determinant() float64 { return m.Column(0).Cross(m.Column(1)).Dot(m.Column(2)) }

// IsPlacement reports whether the map can place a grid: finite, and not flat.
func (m *Matrix) IsPlacement() bool {
	x, y, z := m.Column(0).Length(), m.Column(1).Length(), m.Column(2).Length()
	return IsSpacing(x) && IsSpacing(y) && IsSpacing(z) && m.Column(3).Length() < 1e12 && math.Abs(m.Determinant()) > 1e-3*x*y*z
}

// Inverse undoes a map that IsPlacement, as that of every grid is.
func (m *Matrix) Inverse() (inverse Matrix) {
	for i := range inverse {
		row := m.Column((i + 1) % 3).Cross(m.Column((i + 2) % 3)).Times(1 / m.Determinant())
		inverse[i] = [4]float64{row[0], row[1], row[2], -row.Dot(m.Column(3))}
	}
	return inverse
}

// FromLPS turns a map to left, back and head, as DICOM and ITK count, into one
// to right, front and head. It is its own inverse.
func FromLPS(m Matrix) Matrix {
	for i := range 4 {
		m[0][i], m[1][i] = 0-m[0][i], 0-m[1][i] // unlike a bare minus, this leaves no negative zero
	}
	return m
}
