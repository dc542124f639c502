package table_test

import (
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
)

// workbook has a sheet of notes, and then one with a title, dates, a gap, and a format that hides decimals.
func workbook(tb testing.TB) string {
	tb.Helper()
	must := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	book := excelize.NewFile()
	must(book.SetSheetCol("Sheet1", "A1", &[]string{"rr_ms", "812"}))
	_, err := book.NewSheet("Trial")
	must(err)
	must(book.SetCellStr("Trial", "B1", "Pendulum test"))
	must(book.SetSheetRow("Trial", "B3", &[]string{"Time", "Knee (deg)"}))
	for i := range 11 {
		at, _ := excelize.CoordinatesToCellName(2, 4+i)
		must(book.SetCellValue("Trial", at, time.Date(2026, 3, 1, 0, 1, i, 0, time.UTC)))
		if at, _ = excelize.CoordinatesToCellName(3, 4+i); i != 2 {
			must(book.SetCellValue("Trial", at, float64(i)+0.125))
		}
	}
	whole, err := book.NewStyle(&excelize.Style{NumFmt: 1})
	must(err)
	must(book.SetCellStyle("Trial", "C4", "C14", whole))
	file, err := book.WriteToBuffer()
	must(err)
	return file.String()
}

func TestWorkbook(t *testing.T) {
	files := filetest.Files{"a.xlsx": workbook(t)}
	rec := files.Read(t, "a.xlsx")
	filetest.Want(t, rec, "Knee (deg) [deg] 1@60: 0.125 1.125 NaN 3.125 4.125 5.125 6.125 7.125 8.125 9.125 10.125")
	filetest.WantWarning(t, rec, `sheet "Trial" was read`)

	rec, err := signalfile.Read(files.Save(t, "a.xlsx"), signalfile.Options{Sheet: "1"})
	if err != nil {
		t.Fatal(err)
	}
	filetest.Want(t, rec, "rr_ms [ms] 0@0: 812")
	filetest.Files{"a.xlsx": files["a.xlsx"][:900]}.WantRefusal(t, "a.xlsx", "save the table as CSV")
	filetest.Files{"a.xls": "\xD0\xCF\x11\xE0\x00\x00"}.WantRefusal(t, "a.xls", "old .xls")
}

func FuzzWorkbook(f *testing.F) {
	f.Add(workbook(f))
	f.Fuzz(func(t *testing.T, content string) { filetest.Files{"a.xlsx": content}.Survive(t, "a.xlsx") })
}
