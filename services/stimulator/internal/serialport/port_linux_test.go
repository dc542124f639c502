package serialport

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openTerminal(t *testing.T, line Line) (*Port, *os.File) {
	device, host, err := pty.Open()
	must(t, err)
	p, err := Open(host.Name(), line)
	must(t, err)
	t.Cleanup(func() { must(t, errors.Join(p.Close(), host.Close(), device.Close())) })
	return p, host
}

// A pseudo-terminal keeps all of these but the parity bit, so INPCK stands in for it.
func TestTheLineIsSetAsAsked(t *testing.T) {
	for line, want := range map[Line]uint32{
		{Baud: 115_200}:                      unix.B115200,
		{Baud: 460_800, HasEvenParity: true}: unix.B460800,
		{Baud: 3_000_000, HasTwoStopBits: true, HasHandshake: true}: unix.B3000000 | unix.CSTOPB | unix.CRTSCTS,
	} {
		_, host := openTerminal(t, line)
		_, err := Open(host.Name(), Line{Baud: 9600})
		if !errors.Is(err, errInUse) {
			t.Errorf("a second open gives %v", err)
		}
		got, err := unix.IoctlGetTermios(int(host.Fd()), unix.TCGETS)
		must(t, err)
		if flags := got.Cflag & (unix.CBAUD | unix.CSTOPB | unix.CRTSCTS); flags != want || (got.Iflag&unix.INPCK != 0) != line.HasEvenParity {
			t.Errorf("%+v gives the flags %#o and %#o, want %#o", line, flags, got.Iflag, want)
		}
	}
}

func TestAWriteToAHeldLineFailsAtOnce(t *testing.T) {
	p, host := openTerminal(t, Line{Baud: 115_200})
	must(t, p.Send([]byte("taken")))
	must(t, unix.IoctlSetInt(int(host.Fd()), unix.TCXONC, unix.TCOOFF))
	if err := p.Send([]byte("held")); !errors.Is(err, ErrBlocked) {
		t.Errorf("it gives %v", err)
	}
}

func TestABadPortSaysWhatToDo(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes.txt")
	must(t, os.WriteFile(file, nil, 0o600))
	for name, want := range map[string]string{file: "does not work as a serial port", file + "2": "no such port"} {
		if _, err := Open(name, Line{Baud: 9600}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestListReadsSysfs(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{
		"sys/devices/1-1/idVendor": "0403\n", "sys/devices/1-1/idProduct": "6001\n", "sys/devices/1-1/product": "Bridge\n",
		"sys/devices/1-2/idVendor": "0483\n", "sys/devices/1-2/idProduct": "5740\n",
		"sys/devices/1-1/1-1:1.0/ttyUSB0/uevent": "", "sys/devices/1-2/1-2:1.0/uevent": "", "sys/devices/uart/uevent": "",
		"sys/class/tty/ttyS0/type": "4\n", "sys/class/tty/ttyS1/type": "0\n", "sys/class/tty/tty1/dev": "",
	} {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		must(t, os.WriteFile(filepath.Join(root, name), []byte(text), 0o600))
	}
	for name, target := range map[string]string{
		"sys/class/tty/ttyUSB0/device": "../../../devices/1-1/1-1:1.0/ttyUSB0", "sys/class/tty/ttyACM0/device": "../../../devices/1-2/1-2:1.0",
		"sys/class/tty/ttyS0/device": "../../../devices/uart", "sys/class/tty/ttyS1/device": "../../../devices/uart",
		"dev/serial/by-id/usb-Bridge": "../../ttyUSB0",
	} {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		must(t, os.Symlink(target, filepath.Join(root, name)))
	}
	want := []Info{
		{Name: "/dev/ttyACM0", USBID: "0483:5740"},
		{Name: "/dev/ttyS0"},
		{Name: "/dev/ttyUSB0", StableName: "/dev/serial/by-id/usb-Bridge", USBID: "0403:6001", Product: "Bridge"},
	}
	if got, err := list(root); err != nil || !slices.Equal(got, want) {
		t.Errorf("it lists %+v (%v)", got, err)
	}
}
