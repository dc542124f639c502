package serialport

// Info is what the system knows of a port. Only Linux tells more than the name.
type Info struct {
	Name string `json:"name"`
	// StableName stays the same when the device is plugged in again.
	StableName string `json:"stable_name,omitempty"`
	USBID      string `json:"usb_id,omitempty"`
	Product    string `json:"product,omitempty"`
}
