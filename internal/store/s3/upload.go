package s3

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"mime"
	"path"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
)

// Parts start at this size, and double after each so many, so that S3's 10,000 parts hold its largest object.
const firstPartBytes, partsOfASize = 8 << 20, 1000

// An upload sends an object part by part. Nothing shows before publish.
type upload struct {
	ctx     context.Context
	at      Location
	pending []byte
	id      string // empty until a part has been sent
	parts   []minio.CompletePart
	size    int64
	etag    string
	failed  error
}

func (u *upload) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && u.failed == nil; {
		room := firstPartBytes<<(len(u.parts)/partsOfASize) - len(u.pending)
		if room == 0 {
			u.failed = u.sendPart()
			continue
		}
		n := min(room, len(rest))
		u.pending, rest = append(u.pending, rest[:n]...), rest[n:]
	}
	if u.failed != nil {
		return 0, u.failed
	}
	u.size += int64(len(p))
	return len(p), nil
}

// options leave the payload's hash to us, as not every compatible knows the library's chunked signatures.
func (u *upload) options() minio.PutObjectOptions {
	return minio.PutObjectOptions{ContentType: mime.TypeByExtension(path.Ext(u.at.key)), DisableContentSha256: true}
}

func digests(data []byte) (md5Base64, sha256Hex string) {
	weak, strong := md5.Sum(data), sha256.Sum256(data)
	return base64.StdEncoding.EncodeToString(weak[:]), hex.EncodeToString(strong[:])
}

func (u *upload) begin() error {
	if u.id != "" {
		return nil
	}
	return u.at.client.try(u.ctx, 0, func(ctx context.Context) (err error) {
		u.id, err = u.at.client.NewMultipartUpload(ctx, u.at.bucket, u.at.key, u.options())
		return err
	})
}

func (u *upload) sendPart() error {
	if err := u.begin(); err != nil {
		return err
	}
	l, size, number := u.at, int64(len(u.pending)), len(u.parts)+1
	opts := minio.PutObjectPartOptions{DisableContentSha256: true}
	opts.Md5Base64, opts.Sha256Hex = digests(u.pending)
	return l.client.try(u.ctx, size, func(ctx context.Context) error {
		part, err := l.client.PutObjectPart(ctx, l.bucket, l.key, u.id, number, bytes.NewReader(u.pending), size, opts)
		if err == nil { // The transport may still hold the bytes, so they are not reused.
			u.parts, u.pending = append(u.parts, minio.CompletePart{PartNumber: number, ETag: part.ETag}), nil
		}
		return err
	})
}

// flush sends all that is left, so that publishing moves no data.
func (u *upload) flush() error {
	if u.failed == nil && (len(u.pending) > 0 || len(u.parts) == 0) {
		u.failed = u.sendPart()
	}
	return u.failed
}

// publish makes the object appear whole.
func (u *upload) publish() error {
	if u.id == "" && u.failed == nil {
		return u.put()
	}
	if err := u.flush(); err != nil {
		return err
	}
	l := u.at
	err := l.client.try(u.ctx, 0, func(ctx context.Context) error {
		info, err := l.client.CompleteMultipartUpload(ctx, l.bucket, l.key, u.id, u.parts, minio.PutObjectOptions{})
		u.etag = strings.Trim(info.ETag, `"`)
		return err
	})
	if err == nil {
		u.id = ""
	}
	return err
}

func (u *upload) put() error {
	l, size := u.at, int64(len(u.pending))
	weak, strong := digests(u.pending)
	return l.client.try(u.ctx, size, func(ctx context.Context) error {
		info, err := l.client.PutObject(ctx, l.bucket, l.key, bytes.NewReader(u.pending), size, weak, strong, u.options())
		u.etag = strings.Trim(info.ETag, `"`)
		return err
	})
}

// replacedBy reports whether a listed object is plainly not this one. Some compatibles list
// an upload in parts under a tag of another form than the one that they answered with.
func (u *upload) replacedBy(o Object) bool {
	return o.Size != u.size || o.ETag != u.etag && len(o.ETag) == len(u.etag)
}

// abort frees the parts, which would be billed though nobody can list them.
func (u *upload) abort() {
	if u.id == "" {
		return
	}
	ctx, cancel := afterwards(u.ctx)
	defer cancel()
	l := u.at
	_ = l.client.try(ctx, 0, func(ctx context.Context) error { return l.client.AbortMultipartUpload(ctx, l.bucket, l.key, u.id) })
	u.id = ""
}

// afterwards gives cleaning up a little time, even after an interrupt.
func afterwards(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
}
