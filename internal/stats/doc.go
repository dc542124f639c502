// Package stats holds the statistics that ambula's reports and analyses share.
//
// Tests are two-sided and intervals have 95% confidence. Unless a function says
// otherwise, it leaves out values that are NaN or infinite, and an answer that
// the rest cannot give is NaN. No function changes its input or keeps state, so
// all are safe for concurrent use.
package stats
