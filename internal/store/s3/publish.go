package s3

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"jfa-pipe/internal/fault"
)

// Unfinished marks a prefix that is being written, or whose writer died. Its name hides it from Spark and pyarrow.
const Unfinished = "_unfinished"

// writeError blames the user's choice of place, unless a retry may help.
func (l Location) writeError(err error) error {
	switch {
	case err == nil || fault.IsInput(err) || errors.Is(err, context.Canceled):
		return err
	case fault.IsPassing(err):
		return fmt.Errorf("cannot write %s: %w", l, err)
	}
	return fault.Input("cannot write %s: %w", l, err)
}

// A File is an object being staged.
type File struct {
	upload
	check func() error
}

// StageFile starts an object. check runs now and at Commit, if the object exists.
func (l Location) StageFile(ctx context.Context, check func() error) (*File, error) {
	if l.namesFolder() {
		return nil, fault.Input("%s names a folder, not a file", l)
	}
	f := &File{upload{ctx: ctx, at: l}, check}
	if err := f.inspect(); err != nil {
		return nil, err
	}
	// Beginning now finds a missing bucket or permission before the work is done.
	return f, l.writeError(f.begin())
}

func (f *File) inspect() error {
	_, err := f.at.head(f.ctx)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return f.at.writeError(err)
	}
	return f.check()
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.upload.Write(p)
	return n, f.at.writeError(err)
}

// Commit makes the object appear, and cleans up whether or not it succeeds.
func (f *File) Commit() error {
	defer f.Abort()
	if err := f.flush(); err != nil {
		return f.at.writeError(err)
	}
	if err := f.inspect(); err != nil {
		return err
	}
	return f.at.writeError(f.publish())
}

// Abort discards the object. It does nothing after Commit.
func (f *File) Abort() { f.abort() }

// A Dir is a prefix being staged. A bucket cannot swap one for another, so Commit replaces object
// after object, and the last one that was written last of all. Readers must go by that one.
type Dir struct {
	ctx   context.Context
	at    Location
	check func() error
	// replacing makes every object an upload in parts, so that the old ones stay whole until all data has arrived.
	replacing bool
	// marked reports that Abort should remove the mark: it is ours, and nothing has been published.
	marked bool

	mutex   sync.Mutex
	uploads []*upload
	failed  error
}

// StageDir starts a prefix. check runs now and at Commit, if there are objects under it.
func (l Location) StageDir(ctx context.Context, check func() error) (*Dir, error) {
	if l.key == "" {
		return nil, fault.Input("%s is a whole bucket; name a prefix in it, such as %srun", l, l)
	}
	if object, err := l.Stat(ctx); err == nil && !object.Dir {
		return nil, fault.Input("%s exists and is not a folder; choose another path", l)
	}
	d := &Dir{ctx: ctx, at: l, check: check}
	existing, err := d.inspect()
	if err != nil {
		return nil, err
	}
	d.replacing = len(existing) > 0
	// The mark also finds a missing permission before the work is done.
	if err := d.mark(); err != nil {
		return nil, err
	}
	d.marked = !slices.ContainsFunc(existing, func(o Object) bool { return o.Name == Unfinished })
	return d, nil
}

func (d *Dir) mark() error {
	mark := &upload{ctx: d.ctx, at: d.at.child(Unfinished), pending: []byte("jfa-pipe is writing this folder, or died while it did.\n")}
	return d.at.writeError(mark.publish())
}

func (d *Dir) inspect() ([]Object, error) {
	existing, err := d.at.List(d.ctx)
	if err != nil || len(existing) == 0 {
		return nil, d.at.writeError(err)
	}
	return existing, d.check()
}

// WriteFile is safe to call concurrently. Once it has failed, Commit fails too.
func (d *Dir) WriteFile(name string, write func(io.Writer) error) error {
	u := &upload{ctx: d.ctx, at: d.at.child(name)}
	err := write(u)
	if err == nil && (d.replacing || u.id != "") {
		_ = u.flush()
	}
	if u.failed != nil {
		err = u.at.writeError(u.failed)
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.uploads = append(d.uploads, u); d.failed == nil {
		d.failed = err
	}
	return err
}

// Commit publishes the objects, removes the others under the prefix, and cleans up whether or not it succeeds.
func (d *Dir) Commit() error {
	defer d.Abort()
	if d.failed != nil || len(d.uploads) == 0 {
		return d.failed
	}
	earlier, err := d.inspect()
	if err != nil {
		return err
	}
	d.marked = false
	var group errgroup.Group
	group.SetLimit(connections)
	last := d.uploads[len(d.uploads)-1]
	for _, u := range d.uploads[:len(d.uploads)-1] {
		group.Go(func() error { return u.at.writeError(u.publish()) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if err := last.publish(); err != nil {
		return last.at.writeError(err)
	}
	return d.at.writeError(d.settle(earlier))
}

// settle makes sure that no other writer came between, as a bucket has no locks, and then removes what is left of earlier content.
func (d *Dir) settle(earlier []Object) error {
	existing, err := d.at.List(d.ctx)
	if err != nil {
		return err
	}
	var stale []string
	for _, o := range existing {
		n := slices.IndexFunc(d.uploads, func(u *upload) bool { return u.at == d.at.child(o.Name) })
		switch {
		case n >= 0 && d.uploads[n].replacedBy(o):
			return errors.Join(fault.Passing("another run wrote it at the same time; run again, or choose another path"), d.mark())
		case n < 0 && o.Name != Unfinished && slices.Contains(earlier, o):
			stale = append(stale, o.Name)
		}
	}
	for _, name := range stale {
		if err := d.at.child(name).remove(d.ctx); err != nil {
			return fmt.Errorf("the new content is in place, but %s is left of the old: %w", name, err)
		}
	}
	_ = d.at.child(Unfinished).remove(d.ctx) // A policy may forbid deleting, and beside whole content the mark means nothing.
	return nil
}

// Abort discards what was staged. It does nothing after Commit.
func (d *Dir) Abort() {
	var group sync.WaitGroup
	for _, u := range d.uploads {
		group.Go(u.abort)
	}
	if d.marked {
		ctx, cancel := afterwards(d.ctx)
		defer cancel()
		_ = d.at.child(Unfinished).remove(ctx)
		d.marked = false
	}
	group.Wait()
}
