package emulator

import "errors"

func openTerminal() (*terminal, error) {
	return nil, errors.New("this system has none; run the emulator on Linux, on macOS or in WSL")
}

func (*terminal) share() {}
