package command

// otherOwner is empty on Windows, where a new file takes its folder's rights.
func otherOwner(string) string { return "" }
