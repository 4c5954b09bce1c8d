package atomicfs

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"jfa-pipe/internal/fault"
)

// resolve returns the absolute path, free of symbolic links, that path names
// or would name once created.
func resolve(path string) (string, error) {
	if path == "" {
		return "", fs.ErrInvalid
	}
	const maxLinks = 40
	missing := ""
	for links := 0; links < maxLinks; {
		existing, err := filepath.EvalSymlinks(path)
		if err == nil {
			return absolute(filepath.Join(existing, missing))
		}
		// Split, unlike Dir, leaves "link/.." for the file system to interpret.
		parent, name := filepath.Split(strings.TrimRight(filepath.FromSlash(path), string(filepath.Separator)))
		if !errors.Is(err, fs.ErrNotExist) || name == "" || path == "." {
			return "", err
		}
		if parent == "" {
			parent = "." + string(filepath.Separator)
		}
		if destination, err := os.Readlink(parent + name); err != nil {
			path, missing = parent, filepath.Join(name, missing)
		} else if links++; filepath.IsAbs(destination) {
			path = destination
		} else {
			path = parent + destination
		}
	}
	return "", syscall.ELOOP
}

func absolute(path string) (string, error) {
	if filepath.IsAbs(path) || filepath.VolumeName(path) != "" || os.IsPathSeparator(path[0]) {
		return filepath.Abs(path)
	}
	current, err := currentFolder()
	return filepath.Join(current, path), err
}

func currentFolder() (string, error) {
	current, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(current)
}

// workFolder starts with a dot, which Spark, pyarrow and shell globs skip.
func workFolder(target string) string {
	const longestName = 200
	name := filepath.Base(target)
	if len(name) > longestName {
		name = fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	}
	return filepath.Join(filepath.Dir(target), "."+name+".jfa-pipe-tmp")
}

// checkMovable refuses early what the final rename could not, or should not, move.
func checkMovable(given, target string, info fs.FileInfo) error {
	if current, err := currentFolder(); err == nil && info.IsDir() {
		if below, err := filepath.Rel(target, current); err == nil && filepath.IsLocal(below) {
			return fault.Input("%s is or holds the current folder, so it cannot be replaced as a whole; name a new folder, such as %s",
				given, filepath.Join(given, "run"))
		}
	}
	if filepath.Dir(target) == target || isMountPoint(target) {
		return fault.Input("%s is a mount point, which cannot be replaced as a whole; choose a path inside a mounted folder", given)
	}
	if info.IsDir() && !isWritable(target) {
		return unusable(given, fs.ErrPermission)
	}
	return nil
}

// unusable blames the user's choice of path, unless a retry may help.
func unusable(given string, err error) error {
	for _, passing := range []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EIO, syscall.EMFILE, syscall.ENFILE, syscall.ESTALE} {
		if errors.Is(err, passing) {
			return writeError(given, err)
		}
	}
	return fault.Input("cannot write %s: %w; choose another path", given, withoutPath(err))
}

func missingParents(path string) (missing []string) {
	for parent := filepath.Dir(path); parent != path && !exists(parent); path, parent = parent, filepath.Dir(parent) {
		missing = append(missing, parent)
	}
	return missing
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
