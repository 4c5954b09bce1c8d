// Command kernelcalls runs each kernel at the ranks given, for bench/neon.py. It
// brackets each call with the system call that count_instructions.c reports at,
// and then prints the call's path, kernel and rank.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"strconv"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/kernel/sample"
)

// repeats lets the reader leave out a call that the scheduler interrupted.
const repeats = 3

func main() {
	runtime.LockOSThread() // counts are kept by thread
	for _, argument := range os.Args[1:] {
		rank, err := strconv.Atoi(argument)
		if err != nil {
			log.Fatal(err)
		}
		for _, call := range sample.Calls(rank) {
			for range repeats {
				runtime.Gosched() // starts a new time slice
				os.Getppid()
				call.Run()
				os.Getppid()
				fmt.Println(kernel.Path(), call.Name, rank)
			}
		}
	}
}
