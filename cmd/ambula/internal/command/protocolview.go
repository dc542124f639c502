package command

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// protocolView shows a protocol at a terminal, and passes on what is typed.
type protocolView interface {
	show(now therapy.Status, respond func(*pb.Response) error) error
	close()
}

func newProtocolView(cmd *cobra.Command, p *pb.Protocol) protocolView {
	if p.GetCoding() == nil {
		return &signalView{screen: screen{w: cmd.ErrOrStderr()}, settings: p}
	}
	v := &trainingView{w: cmd.ErrOrStderr(), lines: make(chan string), closed: make(chan struct{})}
	if file, isFile := cmd.InOrStdin().(*os.File); isFile {
		v.isTyped = term.IsTerminal(int(file.Fd()))
	}
	go v.read(cmd.InOrStdin())
	return v
}

func instruction(s *pb.ProtocolState) string {
	switch {
	case s.GetHold() != "":
		return "Waiting: " + s.GetHold() + "."
	case s.GetRemainingS() > 0:
		return fmt.Sprintf("%s (%.0f s)", s.GetInstruction(), math.Ceil(s.GetRemainingS()))
	default:
		return s.GetInstruction()
	}
}

// signalView redraws a running average, or a bar of the effort.
type signalView struct {
	screen   screen
	settings *pb.Protocol
	counts   []uint32
}

func (v *signalView) show(now therapy.Status, _ func(*pb.Response) error) error {
	s := now.Walk.GetProtocol()
	if f := s.GetFeedback(); f != nil {
		v.screen.draw(fmt.Sprintf("%s Effort %.0f%%, level %d\n%s", instruction(s), f.GetEffortPercent(), f.GetLevel(), effortBar(f)))
		return nil
	}
	e, settings := s.GetEvoked(), v.settings.GetEvoked()
	for _, count := range e.GetAttendedCounts()[len(v.counts):] {
		v.counts = append(v.counts, count)
		v.screen.erase()
		fmt.Fprintf(v.screen.w, "Block %d had %d pulses to count.\n", len(v.counts), count)
	}
	v.screen.draw(fmt.Sprintf("Block %d of %d, stimulus %d of %d. %s\n%s",
		e.GetBlock(), settings.GetBlocks(), e.GetStimuli(), settings.GetStimuli(), instruction(s), sketch(s.GetChannel(), e)))
	return nil
}

func (v *signalView) close() { v.screen.erase() }

// effortBar runs to the maximum, with each level's number where it begins.
func effortBar(f *pb.FeedbackState) string {
	const width = 60
	column := func(percent float64) int { return int(min(max(percent, 0), 100) * width / 100) }
	scale := []byte(strings.Repeat(" ", width+1))
	for i, threshold := range f.GetThresholdsPercent() {
		scale[column(threshold)] = byte('1' + i)
	}
	filled := column(f.GetEffortPercent())
	return strings.Repeat("█", filled) + strings.Repeat("░", width-filled) + "\n" + string(scale)
}

// pooled is the average over the sites, at every second time.
func pooled(e *pb.EvokedState, attention string) (microvolts []float64, epochs int) {
	for _, a := range e.GetAverages() {
		if !strings.HasSuffix(a.GetMarker(), " "+attention) || a.GetEpochs() == 0 {
			continue
		}
		if epochs += int(a.GetEpochs()); microvolts == nil {
			microvolts = make([]float64, (len(a.GetMeanUv())+1)/2)
		}
		for i := range microvolts {
			microvolts[i] += (float64(a.GetMeanUv()[2*i]) - microvolts[i]) * float64(a.GetEpochs()) / float64(epochs)
		}
	}
	return microvolts, epochs
}

func sketch(channel string, e *pb.EvokedState) string {
	const half = 6 // rows above and below zero
	attended, attendedEpochs := pooled(e, protocol.Attended)
	ignored, ignoredEpochs := pooled(e, protocol.Ignored)
	width, top := max(len(attended), len(ignored)), 1.0
	if width == 0 {
		return ""
	}
	for _, value := range slices.Concat(attended, ignored) {
		top = max(top, math.Ceil(math.Abs(value)))
	}
	rows := make([][]rune, 2*half+1)
	for i := range rows {
		rows[i] = []rune(strings.Repeat(" ", width))
		if i == half {
			rows[i] = []rune(strings.Repeat("─", width))
		}
		rows[i][int(-e.GetFromMs()/e.GetStepMs()/2)] = '│'
	}
	for mark, values := range [][]float64{ignored, attended} {
		for column, value := range values {
			rows[half-int(math.Round(value/top*half))][column] = []rune("·●")[mark]
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s: ● attended (%d)  · ignored (%d)\n", channel, attendedEpochs, ignoredEpochs)
	for i, row := range rows {
		label := ""
		if i%half == 0 {
			label = fmt.Sprintf("%g µV", top*float64(1-i/half))
		}
		fmt.Fprintf(&text, "%7s %s\n", label, string(row))
	}
	fmt.Fprintf(&text, "%7s %-*s%.0f ms", "", width-6, fmt.Sprintf("%.0f ms", e.GetFromMs()), e.GetFromMs()+float64(2*(width-1))*e.GetStepMs())
	return text.String()
}

// trainingView prints plain lines, as the person types between them.
type trainingView struct {
	w       io.Writer
	lines   chan string
	closed  chan struct{}
	isTyped bool

	said, motors string
}

func (v *trainingView) read(in io.Reader) {
	defer close(v.lines)
	for lines := bufio.NewScanner(in); lines.Scan(); {
		select {
		case v.lines <- strings.TrimSpace(lines.Text()):
		case <-v.closed:
			return
		}
	}
}

func (v *trainingView) close() { close(v.closed) }

func (v *trainingView) show(now therapy.Status, respond func(*pb.Response) error) error {
	s := now.Walk.GetProtocol()
	c, text := s.GetCoding(), instruction(s)
	isFamiliarising := s.GetStage() == pb.Stage_STAGE_FAMILIARISATION
	switch {
	case s.GetHold() != "":
	case isFamiliarising:
		text = "Type a level from 1 to 8 to feel it, or an empty line to begin."
	case c.GetLast() == nil && !now.IsDone():
		text = fmt.Sprintf("Trial %d of %d in %v. %s", c.GetTrial(), c.GetTrials(), protocol.Stage(s.GetStage()), text)
	}
	if text != v.said {
		v.said, v.motors = text, ""
		fmt.Fprintln(v.w, text)
	}
	v.showMotors(now.Device)
	// A script's lines wait for their turn. A person's count at once, or a stray one would answer the next trial.
	if isTurn := s.GetHold() == "" && (isFamiliarising || c.GetAwaitingAnswer()); !isTurn && !v.isTyped {
		return nil
	}
	select {
	case line, isOpen := <-v.lines:
		if !isOpen {
			return errors.New("the input ended before the training did; run it at a terminal, or give it a line for each trial")
		}
		v.take(line, isFamiliarising, respond)
	default:
	}
	return nil
}

func (v *trainingView) take(line string, isFamiliarising bool, respond func(*pb.Response) error) {
	level, err := strconv.ParseUint(line, 10, 8)
	switch {
	case isFamiliarising && line == "":
		err = respond(&pb.Response{Kind: &pb.Response_Begin{Begin: true}})
	case err != nil:
		err = errors.New("type a level from 1 to 8")
	case isFamiliarising:
		v.motors, err = "", respond(&pb.Response{Kind: &pb.Response_Feel{Feel: uint32(level)}})
	default:
		err = respond(&pb.Response{Kind: &pb.Response_Answer{Answer: uint32(level)}})
	}
	if err != nil {
		fmt.Fprintf(v.w, "Not taken: %s.\n", status.Convert(err).Message())
	}
}

// showMotors stands in for the feeling, if there are no motors to feel.
func (v *trainingView) showMotors(d *pb.Device) {
	var numbers []string
	for i, percent := range d.GetVibrationPercent() {
		if percent > 0 && d.GetEmulated() {
			numbers = append(numbers, strconv.Itoa(i+1))
		}
	}
	if len(numbers) == 0 {
		return
	}
	if motors := fmt.Sprintf("  emulated motors: %s at %g%%", strings.Join(numbers, ", "), slices.Max(d.GetVibrationPercent())); motors != v.motors {
		v.motors = motors
		fmt.Fprintln(v.w, motors)
	}
}
