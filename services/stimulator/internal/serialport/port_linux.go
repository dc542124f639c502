package serialport

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

const getTermios, setTermios = unix.TCGETS, unix.TCSETS

// List returns the ports that sysfs names. It opens none, whereas the library's
// list opens each built-in port and resets its speed.
func List() ([]Info, error) { return list("/") }

func list(root string) ([]Info, error) {
	devices, err := filepath.Glob(filepath.Join(root, "sys/class/tty/*/device"))
	if err != nil {
		return nil, err
	}
	stableNames := map[string]string{}
	links, _ := os.ReadDir(filepath.Join(root, "dev/serial/by-id")) // absent until a USB port is plugged in
	for _, link := range links {
		name := "/dev/serial/by-id/" + link.Name()
		if target, err := os.Readlink(filepath.Join(root, name)); err == nil {
			stableNames[filepath.Base(target)] = name
		}
	}
	var ports []Info
	for _, device := range devices {
		tty := filepath.Dir(device)
		if attribute(tty, "type") == "0" {
			continue // a placeholder, with no UART behind it
		}
		port := Info{Name: "/dev/" + filepath.Base(tty), StableName: stableNames[filepath.Base(tty)]}
		// The USB device is one folder above a modem's interface, and two above a bridge's port.
		dir, _ := filepath.EvalSymlinks(device)
		for _, usb := range []string{filepath.Dir(dir), filepath.Dir(filepath.Dir(dir))} {
			if vendor := attribute(usb, "idVendor"); vendor != "" && port.USBID == "" {
				port.USBID = vendor + ":" + attribute(usb, "idProduct")
				port.Product = strings.TrimSpace(attribute(usb, "manufacturer") + " " + attribute(usb, "product"))
			}
		}
		ports = append(ports, port)
	}
	return ports, nil
}

// attribute is empty if the device has none of that name.
func attribute(dir, name string) string {
	text, _ := os.ReadFile(filepath.Join(dir, name))
	return strings.TrimSpace(string(text))
}
