package cli

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	progressSteps = 1000
	// Where there is no terminal, short work is silent, and long work writes a line this often.
	progressLineEvery = 10 * time.Second
)

// Progress shows how far some work is. It is safe for concurrent use.
type Progress struct {
	w   io.Writer
	bar *progressbar.ProgressBar

	mu       sync.Mutex // guards lastLine
	lastLine time.Time
}

// NewProgress draws a bar on a terminal, and writes plain lines elsewhere.
func NewProgress(w io.Writer) *Progress {
	p := &Progress{w: w, lastLine: time.Now()}
	if TerminalWidth(w) > 0 {
		p.bar = progressbar.NewOptions(progressSteps+1, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetPredictTime(true))
	}
	return p
}

// Show takes the share done, from 0 to 1, and what is being done.
func (p *Progress) Show(share float64, stage string) {
	if p.bar != nil {
		p.bar.Describe(Printable(stage))
		_ = p.bar.Set(int(share * progressSteps)) // a bar that cannot be drawn stops no work
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.lastLine) >= progressLineEvery {
		p.lastLine = time.Now()
		fmt.Fprintf(p.w, "%3.0f%% %s\n", 100*share, Printable(stage))
	}
}

// Clear takes the bar off the screen.
func (p *Progress) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear() // as in Show
	}
}
