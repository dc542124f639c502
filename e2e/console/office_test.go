package console

import (
	"os/exec"
	"path/filepath"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func review(b *browser) {
	b.press("Patients", "Simulated patient A")
	b.see("Next walk")
	b.press("Review")
	b.expect(`document.querySelectorAll(".charts circle").length === 3 * 12`)
	b.look("review")
	b.press("Compare")
	b.press("Delete", "Cancel")
	b.expect(`document.querySelector("img.figure")?.naturalWidth`)
	b.look("comparison")
}

func watchAWalk(b *browser) {
	b.press("Patients", "Simulated patient A")
	walk(b, b.holds(`document.querySelectorAll(".walking dd")[1]?.textContent >= 6`), func() bool { b.look("walk"); return true },
		b.presses("Drop foot"), b.holds(`document.querySelectorAll(".resting").length === 3`), b.presses("End the walk"))
	b.see("All channels, Drop foot")
}

// placeAPoint presses on the ball in a scan that is shown turned round both its axes.
func (s *server) placeAPoint(b *browser) {
	dir := b.t.TempDir()
	if out, err := exec.CommandContext(b.t.Context(), s.program, "image", "slices", "--example", "--out", dir).CombinedOutput(); err != nil {
		b.t.Fatalf("%v\n%s", err, out)
	}
	scans := []string{filepath.Join(dir, "example", "simulated-scan.nii.gz")}
	b.press("Analyses")
	b.see("Images")
	b.look("analyses")
	b.do(chromedp.Evaluate[chromedp.Void](`location.hash = "/analyses/image/organ"`))
	b.reach("Choose files")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), scans))
	b.see("z = 6")
	b.reach("The arrow keys move the point")
	box := run(b, chromedp.Evaluate[[4]float64](`((r) => [r.x, r.y, r.width, r.height])(document.querySelector(".slice").getBoundingClientRect())`))
	b.do(chromedp.MouseClickXY(box[0]+box[2]*31.5/96, box[1]+box[3]*29.5/72))
	b.expect(`document.querySelector("[name=point]").value === "64,42,6"`)
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	b.expect(`document.querySelector("[name=point]").value === "63,42,6"`)
	b.look("analysis-form")
	b.press("Run the analysis")
	b.see("with the mask's outline")
	b.see("z = 6")
	b.look("analysis-result")
}

func administer(b *browser) {
	b.press("Administration")
	b.write("Username", "researcher")
	b.write("Name", "Test researcher")
	b.do(chromedp.KeyEvent(kb.Tab + "R" + kb.Tab + password + kb.Enter))
	b.reach("Change researcher")
	b.look("admin-users")
	b.press("Devices")
	b.see("Emulated")
	b.look("admin-devices")
	b.press("API tokens")
	b.write("Purpose", "a test"+kb.Enter)
	b.reach("Revoke")
	b.look("admin-tokens")
	b.press("Revoke", "Revoke it")
	b.expect(`!document.querySelector("table")`)
	b.press("Audit log")
	b.see("token.revoke")
	b.look("admin-audit")
	b.press("Account of Test administrator")
	b.reach("Log out")
	b.look("account")
	b.press("Log out")
}

func research(b *browser) {
	b.write("Username", "researcher")
	b.look("log-in")
	b.write("Password", password+kb.Enter)
	b.see("Pseudonym")
	b.look("researcher")
	refuse := func(names ...string) {
		for _, name := range names {
			if len(b.find(name)) > 0 {
				b.t.Errorf("a researcher is offered %s", name)
			}
		}
	}
	refuse("New patient", "Administration", "Simulated patient A", markupName)
	b.do(chromedp.Click(chromedp.CSS(".row-link")))
	b.press("Walk")
	b.see("Not walking now")
	refuse("Record", "Set-up", "Start the walk")
}
