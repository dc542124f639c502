package console

import (
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const (
	password   = "a password for tests"
	markupName = `<img src=x onerror=alert(1)> Test & "Тест"`

	// On a machine that is busy with other work, the gateway rightly latches now and then.
	mostWalks = 5
)

// TestClinic has one browser and one server for all its parts, each of which can also run alone.
func TestClinic(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser, and walks in real time")
	}
	b := newBrowser(t)
	s := newServer(t)
	firstAdministrator(b, s)
	part := func(name string, steps ...func(*browser)) {
		t.Run(name, func(t *testing.T) {
			for _, step := range steps {
				step(&browser{t, b.ctx})
			}
		})
	}
	part("visits", contraindication, newPatient, setUp, firstWalk, s.killInMidWalk, s.secondVisit, conflict)
	part("review", review)
	part("images", s.placeAPoint)
	part("walk", watchAWalk)
	part("protocols", evokedPotentials, emgFeedback, vibrotactileCoding)
	part("roles", administer, research)
}

func firstAdministrator(b *browser, s *server) {
	b.open(s.printed["set-up"])
	b.write("Username", "admin")
	b.write("Your name", "Test administrator")
	b.look("first-account")
	b.write("Password", password+kb.Enter)
	b.see("Simulated patient C")
	b.look("patients")
}

func contraindication(b *browser) {
	b.press("Simulated patient C")
	b.see("Do not stimulate.")
	b.press("Set-up", "Thresholds")
	b.expect(`document.querySelector("main:not([inert]) [aria-current=step]")?.textContent === "4Thresholds"`)
	if len(b.find("Arm for testing")) > 0 {
		b.t.Error("a patient with a pacemaker is offered test bursts")
	}
}

func newPatient(b *browser) {
	b.press("Patients", "New patient")
	b.write("Name", markupName)
	b.press("Left", "No to the rest")
	b.do(chromedp.Click(chromedp.CSS(".halves > :last-child button")))
	b.look("new-patient")
	b.press("Add the patient")
	b.see("Left side affected")
	b.expect(`document.querySelector("h1").textContent === ` + quoted(markupName) + ` && !document.querySelector("main img")`)
}

func setUp(b *browser) {
	b.look("setup-1-equipment")
	b.press("Next: Insole", "Start the insole")
	b.see("1 of 5", "2 of 5", "3 of 5", "That is enough")
	b.press("Read the lifted foot", "Pin these")
	b.see("That is enough")
	b.look("setup-2-insole")
	b.press("Next: Channels")
	b.see("Frequency, Hz")
	b.look("setup-3-channels")

	b.press("Next: Thresholds")
	b.see("Motor 0 · working 0 · pain 0 mA")
	b.press("Arm for testing", "3 · Tibialis anterior", "5 mA more")
	mark(b, "5", "Mark motor threshold")
	b.press("5 mA more", "5 mA more")
	mark(b, "15", "Mark working current")
	b.press("5 mA more", "5 mA more")
	b.expect(`document.querySelector(".dial b").textContent === "20"`)
	b.press("Raise to 30 mA")
	b.see("Test ceiling: 30 mA")
	b.press("5 mA more")
	mark(b, "25", "Mark pain threshold")
	b.see("Motor 5 · working 15 · pain 25 mA")
	b.look("setup-4-thresholds")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.see("Output is off. STOP")

	b.press("Next: Pattern")
	x, y := b.reach("Quadriceps ends")
	b.do(chromedp.DragAndDropXY(x, y, x+70, y), chromedp.KeyEvent(kb.ArrowRight))
	b.see("30% into terminal swing to 60% into mid-stance")
	b.press("Preview on the last walk")
	b.expect(`document.querySelector("img.figure")?.naturalWidth`)
	b.press("Tibialis anterior")
	b.look("setup-5-pattern")
	b.press("Next: Save")
	b.see("Check and save")
	b.look("setup-6-save")
	b.press("Save as version 1")
	b.see("Prescription, version 1")
}

// mark holds the test button until the stimulator gives a current, lets go, and marks that current.
func mark(b *browser, milliamps, as string) {
	b.t.Helper()
	if len(b.find(as)) > 0 {
		b.t.Errorf("%s mA can be marked before it was felt", milliamps)
	}
	b.until("a test burst of "+milliamps+" mA", func() bool {
		x, y := b.reach("Hold to test")
		b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
		time.Sleep(time.Second)
		b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
		return len(b.find(as)) > 0
	})
	b.until("the burst's end", func() bool {
		return run(b, chromedp.Evaluate[bool](`fetch("/v1/stations").then((r) => r.json()).then((r) => r.stations[0].devices[0].current_ma.every((ma) => ma === 0))`, chromedp.EvalAwaitPromise))
	})
	b.press(as)
}

// walk starts a walk and takes it through some steps, each of which is tried until it reports that it is done.
func walk(b *browser, steps ...func() bool) {
	b.t.Helper()
	for range mostWalks {
		b.press("Start the walk")
		b.expect(`!document.querySelector("main [aria-busy]")`)
		var page string
		for i := 0; !strings.Contains(page, "Next walk"); i++ {
			if i == len(steps) {
				return
			}
			b.until("a step of the walk", func() bool { page = b.text(); return strings.Contains(page, "Next walk") || steps[i]() })
		}
		if !strings.Contains(page, "controller") && !strings.Contains(page, "page was away") {
			b.t.Fatalf("the walk ended by itself:\n%s", page)
		}
		b.t.Log("the gateway latched on this busy machine; walking again")
	}
	b.t.Fatalf("%d walks ended by themselves", mostWalks)
}

func (b *browser) shows(text string) func() bool {
	return func() bool { return strings.Contains(b.text(), text) }
}

func (b *browser) holds(expression string) func() bool {
	return func() bool { return run(b, chromedp.Evaluate[bool]("Boolean("+expression+")")) }
}

func (b *browser) presses(name string) func() bool {
	return func() bool {
		at := b.find(name)
		if len(at) == 2 {
			b.do(chromedp.MouseClickXY(at[0], at[1]))
		}
		return len(at) == 2
	}
}

// resumes waits first, as the console takes a press that comes straight after a pause for a double tap.
func (b *browser) resumes() bool {
	time.Sleep(time.Second)
	return !b.presses("Resume")() && b.shows("Stimulating")()
}

func firstWalk(b *browser) {
	walk(b, b.shows("Stimulating"),
		b.presses("More current to Tibialis anterior"), b.holds(`document.querySelectorAll(".current b")[2]?.textContent === "16"`),
		b.presses("Pause"), b.shows("Paused"), b.resumes,
		b.holds(`document.querySelectorAll(".walking dd")[1]?.textContent >= 4`), b.presses("STOP"))
	b.see("The last walk was stopped.")
	b.see("Tibialis anterior from 15 to 16 mA.")
	b.see("Nothing is armed")
	b.look("walk-stopped")
	b.press("Save as version 2")
	b.see("Prescription, version 2")
	b.press("Open the report")
	b.see("This walk was stopped.")
	report := run(b, chromedp.Evaluate[string](`fetch(document.querySelector("iframe").src).then((r) => r.text())`, chromedp.EvalAwaitPromise))
	if !strings.Contains(report, "Tibialis anterior") || strings.Contains(report, "<img src=x") {
		b.t.Errorf("the report lacks the muscle, or has the name as markup:\n%.2000s", report)
	}
	b.look("report")
	if !run(b, chromedp.Evaluate[bool](`Promise.all([...document.querySelectorAll("a[download]")].map((a) => fetch(a.href).then(async (r) => r.ok && (await r.blob()).size > 100)))
		.then((files) => files.length === 5 && files.every(Boolean))`, chromedp.EvalAwaitPromise)) {
		b.t.Error("an export is missing or empty")
	}
}

func (s *server) killInMidWalk(b *browser) {
	b.press("Walk")
	walk(b, b.shows("Stimulating"))
	s.kill()
	b.see("What you see may be out of date.")
	b.press("STOP")
	b.see("STOP was not confirmed.")
	b.look("walk-server-gone")
	s.start()
	b.press("It is switched off")
	b.see("Next walk")
}

func (s *server) secondVisit(b *browser) {
	b.open(s.printed["console"])
	b.write("Search by name, record number or pseudonym", "тест"+kb.Enter)
	b.see("Prescription, version 2")
	b.see(markupName)
	b.see("16 mA")
	b.look("walk-ready")
	// While the board is open nobody supervises, and coming back does not resume.
	walk(b, b.shows("Stimulating"), b.presses("Board"), func() bool {
		if b.see("Station local", "Nothing is armed") == "Station local" {
			b.look("board")
		}
		time.Sleep(6 * time.Second)
		b.do(chromedp.Evaluate[chromedp.Void](`history.back()`))
		return true
	}, b.shows("Stimulation is off"), b.resumes, b.presses("End the walk"))
	b.see("Last walk")
}

func conflict(b *browser) {
	b.press("Set-up", "Save")
	b.write("Note: what changed, and why", "mine")
	b.do(chromedp.Evaluate[chromedp.Void](`(async (url) => {
		const [{ prescription, equipment, version }] = (await (await fetch(url)).json()).prescriptions;
		await fetch(url, { method: "POST", body: JSON.stringify({ prescription, equipment, base_version: version, note: "a colleague's" }) });
	})("/v1/patients/" + location.hash.split("/")[2] + "/prescriptions")`, chromedp.EvalAwaitPromise))
	b.press("Save as version 3")
	b.see("Your changes are kept.")
	b.look("setup-conflict")
	b.press("Save mine as version 4")
	b.see("Prescription, version 4")
	b.press("Record")
	b.see("a colleague's")
	b.see("mine")
	b.look("record")
}
