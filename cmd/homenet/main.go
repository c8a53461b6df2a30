// Command homenet compares cooperative video caching policies in an emulated
// wireless home.
package main

import "homenet/cli"

func main() { cli.Main() }
