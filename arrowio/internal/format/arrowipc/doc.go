// Package arrowipc decodes Arrow IPC streams and files, and checks what the library trusts.
package arrowipc
