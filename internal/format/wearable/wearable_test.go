package wearable_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

// rows joins cells with tabs, where the test has bars.
func rows(lines ...string) string {
	return strings.ReplaceAll(strings.Join(lines, "\r\n"), "|", "\t") + "\r\n"
}

// numbered gives a cell for each number from 1.
func numbered(count int, format string) (cells string) {
	for n := 1; n <= count; n++ {
		cells += "|" + fmt.Sprintf(format, n)
	}
	return cells
}

const (
	fscanHeader = "DATA_TYPE MOVIE\nFILENAME C:\\walk01R.fsx\nROWS 5\nCOLS 2\nSECONDS_PER_FRAME 0.02\nSTART_FRAME 1\nEND_FRAME 2\nUNITS KPa\nASCII_DATA @@\n\n"
	fscanFrame  = "Frame 1\nB,1\n2,3\n9,9\n4,4\n5,B\n\n"
	xsensorCell = "SENSOR,HX-LF S1\nRows,5\nColumns,1\nSENSELS\n1\n2\n9\n4\n5\nGROUP,heel\nSENSELS\n7\n"
	discover    = "Application:, Trigno Discover (2.1)\nDate/Time:, 1/3/2026\nCollection Length (seconds):, 1\n"
)

// exports has the first channels of each, and then its events.
var exports = []struct {
	format, content string
	want            []string
}{
	{"Moticon OpenGo", rows("# Sensor insoles: Left SN1", "# time"+numbered(16, "left pressure %d[N/cm²]")+"|left angular Y[dps]|left steps[]",
		"0.01"+numbered(16, "%d")+"|50|", "0.02"+numbered(16, "%d0")+"|-60|11"),
		[]string{"left heel [N/cm²] 100@0.01: 2.5 25", "left metatarsal [N/cm²] 100@0.01: 11 110", "left toe [N/cm²] 100@0.01: 15 150", "left gyro [deg/s] 100@0.01: -50 60", "0.02+0 left heel strike"}},
	{"Moticon OpenGo", rows("# Sensor insoles: Left SN1", "# LEFT TOTAL FORCE[N]|TIME", "7|0.01", "8|0.02"), []string{"LEFT TOTAL FORCE[N] [N] 100@0.01: 7 8"}},
	{"novel loadsol", rows("a.pdo", "comment", "|P1-L::medial|P1-L::lateral||P2-R|", "Time[secs]|Force[N]|Force[N]|Time[secs]|Force[N]|", "0,00|1,5|2,0|0,00|7,0||", "0,01|3,0|4,0|0,02|8,0|turn|"),
		[]string{"left metatarsal [N] 100@0: 3.5 7", "left medial [N] 100@0: 1.5 3", "left lateral [N] 100@0: 2 4", "right total force [N] 50@0: 7 8", "0.02+0 turn"}},
	{"novel pedar", rows("pressure values in  kPa", "left insole: 1,2", "right insole: 1,2", "time[secs]"+numbered(99, "%d")+numbered(99, "%d"),
		"0.02"+strings.Repeat("|1", 99)+strings.Repeat("|2", 99), "0.04"+strings.Repeat("|0", 198)),
		[]string{"left heel [kPa] 50@0.02: 26 0", "left metatarsal [kPa] 50@0.02: 28 0", "left toe [kPa] 50@0.02: 17 0", "right heel [kPa] 50@0.02: 52 0"}},
	{"Tekscan F-Scan", fscanHeader + fscanFrame + fscanFrame + "@@\n",
		[]string{"right heel [kPa] 50@0: 5 5", "right metatarsal [kPa] 50@0: 5 5", "right toe [kPa] 50@0: 1 1", "right cell 1 2 [kPa] 50@0: 1 1"}},
	{"XSENSOR", "Units:,mmHg\nFRAME,1\nTime, 23:59:59.9\n" + xsensorCell + "FRAME,2\nTime, 00:00:00.0\n" + xsensorCell,
		[]string{"left heel [mmHg] 10@86399.9: 5 5", "left metatarsal [mmHg] 10@86399.9: 2 2", "left toe [mmHg] 10@86399.9: 1 1"}},
	{"Xsens", rows("// Update Rate: 40.0Hz", "PacketCounter|SampleTimeFine|Gyr_Y", "65535||1.5", "00000||2.5"),
		[]string{"PacketCounter [] 40@0: 65535 0", "SampleTimeFine [] 40@0: NaN NaN", "Gyr_Y [rad/s] 40@0: 1.5 2.5"}},
	{"Xsens", rows("PacketCounter|Acc_X|VelInc_X", "1|9.8|0.098", "2|5.0|0.05"), []string{"PacketCounter [] 100@0: 1 2", "Acc_X [m/s²] 100@0: 9.8 5"}},
	{"Xsens", "DeviceTag:,DOT\n\nPacketCounter,SampleTimeFine,Gyr_X,\n1, 4294960000, 90.5, \n2, 12704, 80.5, \n",
		[]string{"PacketCounter [] 50@0: 1 2", "SampleTimeFine [] 50@0: 4.29496e+09 12704", "Gyr_X [deg/s] 50@0: 90.5 80.5"}},
	{"Shimmer", rows(`"sep=|"`, "S_Timestamp_FormattedUnix_CAL|S_Gyro_X_CAL|", "yyyy/mm/dd hh:mm:ss.000|deg/s|", "2026/03/01 00:00:10.000|1.5|", "2026/03/01 00:00:10.020|2.5|"),
		[]string{"S_Gyro_X_CAL [deg/s] 50@10: 1.5 2.5"}},
	{"Gait Up Physilog", "Gait Up - Physilog data export\n\nTime [2 hz],Gyro [2 hz],Baro [1 hz],\nTime,Gyro X,Pressure,\n[s],[deg/s],[mBar],\n0.5,1.5,990.5,\n1.0,2.5,,\n",
		[]string{"Gyro X [deg/s] 2@0.5: 1.5 2.5", "Pressure [mBar] 2@0.5: 990.5 NaN"}},
	{"Delsys EMGworks", "Label: TA: EMG 1 Sampling frequency: 1e+003 Unit: V Domain Unit: s\nX[s],TA: EMG 1,X[s],TA: ACC.X 1\n0,1e-4,0,0.5\n0.001,2e-4,0.01,0.6\n0.002,3e-4,,\n",
		[]string{"TA: EMG 1 [V] 1000@0: 0.0001 0.0002 0.0003", "TA: ACC.X 1 [] 100@0: 0.5 0.6"}},
	{"Delsys Trigno Discover", discover + "TA (1), , SOL (2)\nsensor mode: 40, , sensor mode: 40\nEMG 1 Time Series (s), EMG 1 (mV), EMG 1 Time Series (s), EMG 1 (mV)\n" +
		", 1000 Hz, , 500 Hz\n, 0.001 s, , 0.002 s, , Type, Name, Label, Time (s), , Pair\n0, 0.5, 0, 0.7, , General, E1, sit, 0.25, , \n0.001, 0.6, 0.002, 0.8, \n0.002, 0.4, , , \n",
		[]string{"TA (1) EMG 1 (mV) [mV] 1000@0: 0.5 0.6 0.4", "SOL (2) EMG 1 (mV) [mV] 500@0: 0.7 0.8", "0.25+0 sit"}},
	{"Delsys Trigno Discover", discover + "TA (1)\nsensor mode: 65\nEMG 1 (mV), ACC X (G)\n1000 Hz, 500 Hz\n0.001 s, 0.002 s\n0.5, 0.1\n0.6, \n",
		[]string{"TA (1) EMG 1 (mV) [mV] 1000@0: 0.5 0.6", "TA (1) ACC X (G) [g] 500@0: 0.1"}},
}

func TestExports(t *testing.T) {
	for _, e := range exports {
		t.Run(e.format, func(t *testing.T) {
			for _, content := range []string{e.content, "\uFEFF" + e.content, filetest.Gzip(e.content)} {
				rec := filetest.Files{"a.txt": content}.Read(t, "a.txt")
				rec.Channels = rec.Channels[:min(len(rec.Channels), len(e.want)-len(rec.Events))]
				if filetest.Want(t, rec, e.want...); rec.Format != e.format {
					t.Errorf("it was read as %s", rec.Format)
				}
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for want, content := range map[string]string{
		"promises frames 1 to 2":        fscanHeader + fscanFrame,
		"outside the limit of 1 to":     strings.Replace(fscanHeader, "ROWS 5", "ROWS 999999999", 1),
		"line 12 has 1 cells":           fscanHeader + "Frame 1\n1\n",
		`line 12 has "x"`:               fscanHeader + "Frame 1\n1,x\n",
		"lacks SECONDS_PER_FRAME":       strings.Replace(fscanHeader, "0.02", "0", 1),
		"1 frames for 2 times":          "FRAME,1\nTime,1:00:00\n" + xsensorCell + "FRAME,2\nTime,1:00:01\n",
		"do not save it from a spreads": "FRAME,1\nTime,21:18.0\n" + xsensorCell,
		"ends before its samples":       "# Sensor insoles: Left SN1\n",
	} {
		filetest.Files{"a.txt": content}.WantRefusal(t, "a.txt", want)
	}
}

func FuzzRead(f *testing.F) {
	for _, e := range exports {
		f.Add(e.content)
	}
	f.Fuzz(func(t *testing.T, content string) { filetest.Files{"a.txt": content}.Survive(t, "a.txt") })
}
