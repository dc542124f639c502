package evoked

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// moments are the running mean and squared deviations of epochs, by Welford's method.
type moments struct {
	n             float64
	mean, squares []float64
}

func (m *moments) add(epoch []float64) {
	if m.n++; m.mean == nil {
		m.mean, m.squares = make([]float64, len(epoch)), make([]float64, len(epoch))
	}
	mean, squares, share := m.mean[:len(epoch)], m.squares[:len(epoch)], 1/m.n
	for i, v := range epoch {
		step := v - mean[i]
		mean[i] += step * share
		squares[i] += step * (v - mean[i])
	}
}

func (m *moments) merge(other moments) {
	if m.mean == nil {
		m.mean, m.squares = make([]float64, len(other.mean)), make([]float64, len(other.mean))
	}
	n := m.n + other.n
	for i, v := range other.mean {
		step := v - m.mean[i]
		m.mean[i] += step * other.n / n
		m.squares[i] += other.squares[i] + step*step*m.n*other.n/n
	}
	m.n = n
}

// wave is an average with its standard error, which is NaN if there was one epoch.
type wave struct {
	mean, se []float64
	freedom  float64
}

// pool averages some halves of the conditions' epochs on a channel.
func pool(conditions []*condition, channel int, halves ...int) wave {
	var m moments
	for _, c := range conditions {
		for _, half := range halves {
			if part := c.halves[channel][half]; part.n > 0 {
				m.merge(part)
			}
		}
	}
	for i, squares := range m.squares {
		m.squares[i] = math.Sqrt(squares / (m.n - 1) / m.n)
	}
	return wave{m.mean, m.squares, m.n - 1}
}

func averageOf(conditions []*condition, channel int) wave { return pool(conditions, channel, 0, 1) }

// less subtracts an independent wave. It keeps the fewer degrees of freedom, which errs towards doubt.
func (w wave) less(other wave) wave {
	se := make([]float64, len(w.se))
	for i := range se {
		se[i] = math.Hypot(w.se[i], other.se[i])
	}
	return wave{floats.SubTo(make([]float64, len(se)), w.mean, other.mean), se, min(w.freedom, other.freedom)}
}

func (w wave) student() distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: w.freedom} }

// interval returns the ends of the 95% interval at each point, which are NaN if there was one epoch.
func (w wave) interval() (low, high []float64) {
	reach := math.NaN()
	if w.freedom > 0 {
		reach = w.student().Quantile(0.975)
	}
	return floats.AddScaledTo(make([]float64, len(w.se)), w.mean, -reach, w.se), floats.AddScaledTo(make([]float64, len(w.se)), w.mean, reach, w.se)
}
