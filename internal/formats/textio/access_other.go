//go:build !unix

package textio

func mayWrite(string) error   { return nil }
func mayReplace(string) error { return nil }
