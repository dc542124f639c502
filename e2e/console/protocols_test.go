package console

import (
	"time"

	"github.com/chromedp/chromedp"
)

func evokedPotentials(b *browser) {
	b.press("Patients", "Simulated patient B", "Protocols")
	b.see("Single pulses on two sites")
	b.write("Blocks", "2")
	b.write("Stimuli in a block", "12")
	b.write("Interval, ms", "300")
	b.write("Rest between blocks, s", "1")
	b.write("Current 1, mA", "9")
	b.write("Current 2, mA", "8")
	b.press("Arm for testing")
	b.reach("Hold to test")
	b.look("protocol-start")
	b.press("Start the protocol")
	b.see("Count the pulses at dorsal")
	b.press("Pause")
	b.see("Paused")
	b.until("it goes on", func() bool { time.Sleep(time.Second); return !b.presses("Resume")() })
	b.see("The right count of each block")
	b.expect(`document.querySelector(".averages polyline")?.points.length > 100`)
	b.look("protocol-evoked")
	protocolReport(b, "protocol-evoked-report")
}

func emgFeedback(b *browser) {
	b.press("Protocols", "EMG feedback")
	b.see("how hard a muscle works")
	b.write("Duration, s", "7")
	b.press("Start the protocol")
	b.see("Contract as hard as you can.")
	b.expect(`document.querySelector(".ring .on text")?.textContent === "7"`)
	b.look("protocol-feedback")
	protocolReport(b, "protocol-feedback-report")
}

func vibrotactileCoding(b *browser) {
	b.press("Protocols", "Vibrotactile coding", "Places")
	b.write("Trials in learning", "1")
	b.write("Trials in validation", "1")
	b.press("Start the protocol", "3")
	b.expect(`document.querySelector(".ring .on text")?.textContent === "3"`)
	b.look("protocol-coding")
	b.press("Begin the trials")
	b.see("Which level was that?")
	b.do(chromedp.KeyEvent("5"))
	b.see("Validation")
	b.see("Which level was that?")
	b.press("2")
	protocolReport(b, "protocol-coding-report")
}

func protocolReport(b *browser, page string) {
	b.press("Open its report")
	b.expect(`document.querySelector("iframe")`)
	b.look(page)
}
