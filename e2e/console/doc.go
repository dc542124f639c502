// Package console tests the therapist's console in real Chromium, against `ambula serve --demo`.
//
// It builds the program, unless $AMBULA names one. With $AMBULA_TEST_OUT set, it
// saves a screenshot of every page there, at the sizes of a tablet and a desktop.
package console
