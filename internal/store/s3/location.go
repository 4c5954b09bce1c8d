package s3

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

// A Location is an object, or a prefix that stands for a folder.
type Location struct {
	client      *client
	bucket, key string
}

// An Object is what a listing says of an object, or of a prefix.
type Object struct {
	Name, ETag string
	Size       int64
	Dir        bool
}

// Locate takes what follows s3://. As for the AWS command, the key is not escaped.
func Locate(path string) (Location, error) {
	bucket, key, _ := strings.Cut(path, "/")
	if s3utils.CheckValidBucketName(bucket) != nil {
		return Location{}, fmt.Errorf("%q is no name for a bucket; write s3://BUCKET/KEY", bucket)
	}
	c, err := connect()
	return Location{c, bucket, key}, err
}

func (l Location) String() string { return "s3://" + l.bucket + "/" + l.key }

func (l Location) prefix() string {
	if l.namesFolder() {
		return l.key
	}
	return l.key + "/"
}

func (l Location) namesFolder() bool { return l.key == "" || strings.HasSuffix(l.key, "/") }

func (l Location) child(name string) Location { return Location{l.client, l.bucket, l.prefix() + name} }

// Stat describes the object, or else the folder.
func (l Location) Stat(ctx context.Context) (Object, error) {
	object, err := Object{}, error(errMissing)
	if !l.namesFolder() {
		object, err = l.head(ctx)
	}
	// Some tools mark a folder with an empty object, and a policy may allow only the keys under it.
	if err == nil && object.Size > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
		return object, err
	}
	page, listErr := l.page(ctx, "", 1)
	switch {
	case listErr == nil && (l.key == "" || len(page.Contents)+len(page.CommonPrefixes) > 0 || page.IsTruncated):
		return Object{Dir: true}, nil
	case listErr != nil && err != nil:
		return object, listErr
	}
	return object, err
}

func (l Location) head(ctx context.Context) (object Object, err error) {
	err = l.client.try(ctx, 0, func(ctx context.Context) error {
		info, err := l.client.StatObject(ctx, l.bucket, l.key, minio.StatObjectOptions{})
		object = Object{ETag: info.ETag, Size: info.Size}
		return err
	})
	return object, err
}

// List returns what the folder holds directly, in the order of the names.
func (l Location) List(ctx context.Context) (objects []Object, err error) {
	const pageKeys = 1000
	for token := ""; ; {
		page, err := l.page(ctx, token, pageKeys)
		if err != nil {
			return nil, err
		}
		for _, o := range page.Contents {
			name, isMarker := strings.CutSuffix(strings.TrimPrefix(o.Key, l.prefix()), "/")
			objects = append(objects, Object{Name: name, ETag: strings.Trim(o.ETag, `"`), Size: o.Size, Dir: isMarker})
		}
		for _, p := range page.CommonPrefixes {
			objects = append(objects, Object{Name: strings.TrimSuffix(strings.TrimPrefix(p.Prefix, l.prefix()), "/"), Dir: true})
		}
		if !page.IsTruncated {
			break
		}
		if page.NextContinuationToken == token {
			return nil, errors.New("the storage service gives the same page of its listing again")
		}
		token = page.NextContinuationToken
	}
	slices.SortStableFunc(objects, func(a, b Object) int { return strings.Compare(a.Name, b.Name) })
	return slices.DeleteFunc(slices.Compact(objects), func(o Object) bool { return o.Name == "" }), nil
}

func (l Location) page(ctx context.Context, token string, keys int) (page minio.ListBucketV2Result, err error) {
	err = l.client.try(ctx, 0, func(ctx context.Context) error {
		// The library's call for one page takes no context.
		var listed minio.ListBucketV2Result
		done := make(chan error, 1)
		go func() {
			var err error
			listed, err = l.client.ListObjectsV2(l.bucket, l.prefix(), "", token, "/", keys)
			done <- err
		}()
		select {
		case err := <-done:
			page = listed
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return page, err
}

func (l Location) remove(ctx context.Context) error {
	return l.client.try(ctx, 0, func(ctx context.Context) error {
		return l.client.RemoveObject(ctx, l.bucket, l.key, minio.RemoveObjectOptions{})
	})
}
