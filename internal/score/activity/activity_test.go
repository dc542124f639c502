package activity

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func save(t *testing.T, name, content string) string {
	t.Helper()
	return filetest.Files{name: content}.Save(t, name)
}

// rows writes a line for each sample.
func rows(header string, count int, line func(i int) string) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range count {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

// shaken is a sensor at 10 Hz whose x has a sample variance of 3·size² in each second, so that its spread is size.
func shaken(seconds int, size func(second int) float64) string {
	return rows("time_s,ax_g,ay_g,az_g", 10*seconds, func(i int) string {
		return fmt.Sprint(float64(i)/10, ",", size(i/10)*math.Sqrt(2.7)*float64(1-i%2*2), ",0,1")
	})
}

func wantWarning(t *testing.T, o *analysis.Outcome, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(o.Summary.Warnings, "\n"), text) {
		t.Errorf("no warning of %q among %q", text, o.Summary.Warnings)
	}
}

func TestContract(t *testing.T) {
	got := analysistest.Contract(t, Analysis)
	analysistest.Near(t, got, "noise_g", exampleNoiseG, 0.0002)
	for _, state := range []string{"level_2", "level_3", "walking", "lying"} {
		analysistest.Near(t, got, state+"_time_min", 0.5, 0.06)
	}
	// A sudden change of posture passes for a window of running, so only whole windows are all right.
	analysistest.Near(t, got, "agreement_percent", 100, 0)
}

func TestAModelServesOtherRatesAndUnits(t *testing.T) {
	trained := analysistest.Contract(t, Training)
	analysistest.Near(t, trained, "accuracy_percent", 100, 0)
	model := "--model=" + save(t, "a.model", string(trained.File(analysis.ModelFile)))
	acts := []act{sitting, walking, standing}
	file := func(header string, rateHz, perG float64) string {
		axes, labels := simulate(9, acts, rateHz)
		return save(t, "a.csv", rows(header, len(labels), func(i int) string {
			return fmt.Sprintf("%.6f,%.4f,%.4f,%.4f,%s", float64(i)/rateHz, perG*axes[0][i], perG*axes[1][i], perG*axes[2][i], labels[i])
		}))
	}
	want := analysistest.Run(t, Analysis, file("time_s,ax_g,ay_g,az_g,label", 50, 1)).Summary.Metrics["activity_index_g"]
	for _, c := range []struct {
		header       string
		rateHz, perG float64
	}{
		{"time_s,Acc X (m/s²),Acc Y (m/s²),Acc Z (m/s²),Activity", 20, 9.80665},
		{"time_s,x_mg,y_mg,z_mg,label", 31.25, 1000},
		{"time_s,accX [mg],accY [mg],accZ [mg],label", 102.4, 1000},
		{"time_s,X,Y,Z,label", 30, 9.80665},
		{"time_s,gFx,gFy,gFz,label", 49.3, 1},
	} {
		got := analysistest.Run(t, Analysis, file(c.header, c.rateHz, c.perG), model)
		analysistest.Near(t, got, "activity_index_g", want, 0.03*want)
		analysistest.Near(t, got, "agreement_percent", 100, 0)
	}
	wantWarning(t, analysistest.Run(t, Analysis, file("time_s,az,ay,ax,label", 25, 1), model), "turned by")
	analysistest.Refusal(t, Analysis, []string{file("time_s,ax,ay,az,label", 12.5, 1), model}, "--band 5.2")
	analysistest.Refusal(t, Analysis, []string{file("time_s,ax_g,ay_g,az_g,label", 25, 0.1), model}, "no gravity")
	damaged := bytes.Replace(trained.File(analysis.ModelFile), []byte(`"band_hz":8`), []byte(`"band_hz":0`), 1)
	analysistest.Refusal(t, Analysis, []string{file("time_s,ax,ay,az,label", 25, 1), "--model=" + save(t, "b.model", string(damaged))}, "b.model", "damaged")
}

func TestIndexLevelsAndWear(t *testing.T) {
	// 20 s at rest, 20 s of movement, 70 s on a table, and 10 s of movement, of which 2 s are lost.
	content := shaken(120, func(second int) float64 {
		if second/20 == 1 || second >= 110 {
			return 0.05
		}
		return 0.003
	})
	lines := strings.SplitAfter(content, "\n")
	path := save(t, "a.csv", strings.Join(slices.Delete(lines, 1+1140, 1+1160), ""))
	moving := math.Sqrt(0.05*0.05 - 0.003*0.003)

	got := analysistest.Run(t, Analysis, path, "--unworn=1", "--cut=0.04")
	for metric, want := range map[string]float64{
		"noise_g": 0.003, "activity_index_g": moving * 28 / 48, "relative_activity_index": moving * 28 / 48 / 0.003, "moving_percent": 100.0 * 28 / 48,
		"time_min": 0.8, "unworn_min": 70.0 / 60, "missing_min": 2.0 / 60, "level_1_time_min": 20.0 / 60, "level_2_time_min": 28.0 / 60,
	} {
		analysistest.Near(t, got, metric, want, 1e-6)
	}
	rest := save(t, "rest.csv", shaken(5, func(int) float64 { return 0.03 }))
	got = analysistest.Run(t, Analysis, path, "--rest="+rest, "--epoch=10", "--levels=2")
	analysistest.Near(t, got, "activity_index_g", 0.04*28/118, 1e-9)
	analysistest.Near(t, got, "cut_g", 0.02, 1e-9)
	analysistest.Near(t, got, "level_2_time_min", 0.5, 1e-9)
}

func TestBothArms(t *testing.T) {
	arm := func(from, to int) string {
		return save(t, "arm.csv", shaken(60, func(second int) float64 {
			if second >= from && second < to {
				return 0.1
			}
			return 0
		}))
	}
	got := analysistest.Run(t, Analysis, arm(0, 12), "--other-arm="+arm(6, 54))
	for metric, want := range map[string]float64{"use_ratio": 0.25, "arm_index_ratio": 0.25, "affected_arm_only_time_min": 0.1, "both_arms_time_min": 0.1, "other_arm_only_time_min": 0.7, "neither_arm_time_min": 0.1} {
		analysistest.Near(t, got, metric, want, 1e-9)
	}
	later := rows("time_s,ax_g,ay_g,az_g", 50, func(i int) string { return fmt.Sprint(900+float64(i)/10, ",0,0,1") })
	analysistest.Refusal(t, Analysis, []string{arm(0, 12), "--other-arm=" + save(t, "later.csv", later)}, "later.csv", "one clock")
}

func TestThePapersMethodOnThePhonesFile(t *testing.T) {
	axes, _ := simulate(0, []act{standing, lying}, 50)
	path := save(t, "default.txt", rows("# X value, Y value, Z value, time diff in ms", len(axes[0]), func(i int) string {
		return fmt.Sprintf("%.3f %.3f %.3f %d", 9.81*axes[0][i], 9.81*axes[1][i], 9.81*axes[2][i], 19+i%3)
	}))
	// It tells two tilts apart, though nothing moves in either.
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--method=paper", "--levels=2"), "level_1_time_min", 0.25, 0.02)
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ header, cells, flag, want string }{
		{"time_s,gyro_x,gyro_y,gyro_z", "0,0,1", "", "--column x=NAME"},
		{"time_s,left_acc_x,left_acc_y,left_acc_z,right_acc_x,right_acc_y,right_acc_z", "0,0,1,0,0,1", "", "several accelerometers"},
		{"time_s,ax,ay,az", "0,0,256", "", "--unit"},
		{"time_s,ax_g,ay_g,az_g", "0,0,9.8", "", "--unit"},
		{"time_s,ax_g,ay_g,az_g", "0,,1", "", "all three axes"},
		{"time_min,ax_g,ay_g,az_g", "0,0,1", "", "samples a second"},
		{"time_s,ax_g,ay_g,az_g", "0,0,1", "--column=x=ax", "three different axes"},
		{"time_s,ax_g,ay_g,az_g", "0,0,1", "--epoch=60", "shorter --epoch"},
		{"time_s,ax_g,ay_g,az_g", "0,0,1", "--labels=task", "task"},
		{"time_s,ax_g,ay_g,az_g", "0,0,1", "--method=paper", "fewer --levels"},
	} {
		path := save(t, "a.csv", rows(c.header, 50, func(i int) string { return fmt.Sprint(float64(i)/10, ",", c.cells) }))
		analysistest.Refusal(t, Analysis, append(strings.Fields(c.flag), path), "a.csv", c.want)
	}
}

func TestIndexesOfOneClassAFile(t *testing.T) {
	files, list := filetest.Files{}, "Subject;Class;File\n"
	for person := range 3 {
		for _, a := range []act{walking, lying} {
			var content strings.Builder
			if err := writeSimulated(person, []act{a}, 20)(&content); err != nil {
				t.Fatal(err)
			}
			name := fmt.Sprint(a.name, person)
			files[name], list = content.String(), list+fmt.Sprintf("p%d;%s;%s\n", person, strings.ToUpper(a.name[:person])+a.name[person:], name)
		}
	}
	index := func(list string) string {
		files["index.csv"] = list
		return files.Save(t, "index.csv")
	}
	got := analysistest.Run(t, Training, index(list), "--classifier=svm")
	analysistest.Near(t, got, "lying_recall_percent", 100, 0)
	// Only the files of walking have a walk, so its presence would give the class away.
	if _, has := got.Summary.Metrics["plain_accuracy_percent"]; has {
		t.Error("the lean was used")
	}
	wantWarning(t, analysistest.Run(t, Training, index(strings.NewReplacer("p1", "p0", "p2", "P0").Replace(list)), "--folds=3"), "only one person")
	analysistest.Refusal(t, Training, []string{index(list + "p7;lying;lying0\n")}, "same recording")
	analysistest.Refusal(t, Training, []string{index(strings.Replace(list, "LYing", "lyng", 1))}, "lyng", "spelling")
	analysistest.Refusal(t, Training, []string{index(list), "--test=p9"}, "p9")

	// Nothing of a person who is named for the test may reach the model.
	weights := func() []byte {
		return bytes.SplitN(analysistest.Run(t, Training, index(list), "--test=p2").File(analysis.ModelFile), []byte("\n"), 3)[2]
	}
	before := weights()
	files["lying2"], files["walking2"] = files["walking2"], files["lying2"]
	if !bytes.Equal(before, weights()) {
		t.Error("the model changes with the person held out")
	}
}

var sixClasses = strings.Fields("--rate=50 --class=1=walking --class=2=upstairs --class=3=downstairs --class=4=sitting --class=5=standing --class=6=lying")

// The values are from NumPy by the formula of Bai's R package, scikit-learn's KMeans and SciPy's f_oneway.
func TestAgainstNumPy(t *testing.T) {
	got := analysistest.Run(t, Analysis, append([]string{realdata.Path(t, "signals/activity/acc_exp01_user01.csv.gz")}, sixClasses...)...)
	for metric, want := range map[string]float64{
		"noise_g": 0.003899016516, "activity_index_g": 0.1056689556, "relative_activity_index": 27.10143831, "walking_activity_index_g": 0.2042220248,
		"level_2_cut_g": 0.05986365, "level_3_cut_g": 0.15915272, "level_1_time_min": 176.0 / 60, "level_2_time_min": 77.0 / 60, "level_3_time_min": 158.0 / 60,
		"anova_f": 164.4442677, "anova_p": 2.894447e-09,
	} {
		analysistest.Near(t, got, metric, want, 1e-6*want)
	}
}

// One recording of each person, to keep the test short. The page has the figures of all.
func TestSixClassesInPeopleHeldOut(t *testing.T) {
	if testing.Short() {
		t.Skip("30 real recordings")
	}
	list, args := "person,file\n", slices.Clone(sixClasses)
	for person := 1; person <= 30; person++ {
		list += fmt.Sprintf("%d,%s\n", person, realdata.Glob(t, filepath.Join("signals/activity", fmt.Sprintf("acc_*_user%02d.csv.gz", person)))[0])
	}
	for person := range strings.FieldsSeq("2 4 9 10 12 13 18 20 24") {
		args = append(args, "--test="+person)
	}
	got := analysistest.Run(t, Training, append(args, save(t, "index.csv", list))...).Summary.Metrics
	// The bar is that of expected.json: a discriminant of simple statistics.
	if got["accuracy_percent"] <= 88.3 || got["chance_percent"] > 20 || got["tested_windows"] < 1400 {
		t.Errorf("got %v", got)
	}
}
