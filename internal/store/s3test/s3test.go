// Package s3test runs a bucket inside a test's process, on loopback and with static keys.
package s3test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

const name = "bucket"

// A Fault answers a request in the bucket's place, and reports whether it did. serve gives the right answer.
type Fault func(w http.ResponseWriter, r *http.Request, serve http.Handler) bool

// A Bucket is s3://bucket until its test ends.
type Bucket struct {
	t       testing.TB
	backend *s3mem.Backend

	mutex    sync.Mutex
	fault    Fault
	requests []Request
}

// A Request is one that the bucket has answered, with the size of the answer.
type Request struct {
	Method, Key, Query string
	Bytes              int
}

// New points the AWS_* variables at an empty bucket. The keys keep every other source of credentials out of reach.
func New(t testing.TB) *Bucket {
	b := &Bucket{t: t, backend: s3mem.New()}
	b.must(b.backend.CreateBucket(name))
	serve := gofakes3.New(b.backend).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		b.mutex.Lock()
		fault := b.fault
		b.mutex.Unlock()
		if fault != nil && fault(w, r, serve) {
			return
		}
		answer := httptest.NewRecorder()
		serve.ServeHTTP(answer, r)
		b.mutex.Lock()
		b.requests = append(b.requests, Request{r.Method, Key(r), r.URL.RawQuery, answer.Body.Len()})
		b.mutex.Unlock()
		send(w, answer, answer.Body.Len())
	}))
	t.Cleanup(server.Close)
	for variable, value := range map[string]string{
		"AWS_ENDPOINT_URL": server.URL, "AWS_ENDPOINT_URL_S3": "", "AWS_ACCESS_KEY_ID": "key", "AWS_SECRET_ACCESS_KEY": "secret",
		"AWS_SESSION_TOKEN": "", "AWS_REGION": "us-east-1", "AWS_MAX_ATTEMPTS": "2", "AWS_EC2_METADATA_DISABLED": "true",
	} {
		t.Setenv(variable, value)
	}
	return b
}

func send(w http.ResponseWriter, answer *httptest.ResponseRecorder, bytes int) {
	for key, values := range answer.Header() {
		w.Header()[key] = values
	}
	w.WriteHeader(answer.Code)
	_, _ = w.Write(answer.Body.Bytes()[:bytes]) // The client may have gone.
}

func (b *Bucket) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// Key is the object that a request is about.
func Key(r *http.Request) string {
	return strings.TrimPrefix(strings.TrimPrefix(r.URL.Path, "/"+name), "/")
}

// Put stores an object, and returns its URL.
func (b *Bucket) Put(key string, data []byte) string {
	meta := map[string]string{"Last-Modified": "Mon, 02 Jan 2006 15:04:05 GMT"}
	_, err := b.backend.PutObject(name, key, meta, bytes.NewReader(data), int64(len(data)), nil)
	b.must(err)
	return "s3://" + name + "/" + key
}

// Get returns an object's content.
func (b *Bucket) Get(key string) []byte {
	object, err := b.backend.GetObject(name, key, nil)
	b.must(err)
	data, err := io.ReadAll(object.Contents)
	b.must(err)
	return data
}

// Keys lists all objects.
func (b *Bucket) Keys() (keys []string) {
	list, err := b.backend.ListBucket(name, nil, gofakes3.ListBucketPage{})
	b.must(err)
	for _, object := range list.Contents {
		keys = append(keys, object.Key)
	}
	return keys
}

// Requests returns those since its last call.
func (b *Bucket) Requests() []Request {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	requests := slices.Clone(b.requests)
	b.requests = nil
	return requests
}

// Inject replaces the fault; nil removes it.
func (b *Bucket) Inject(fault Fault) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.fault = fault
}

// Refuse answers the requests that match with an error of S3's.
func Refuse(status int, code string, matches func(*http.Request) bool) Fault {
	return func(w http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		if !matches(r) {
			return false
		}
		_, _ = io.Copy(io.Discard, r.Body)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, "<Error><Code>"+code+"</Code></Error>")
		return true
	}
}

// Flaky fails every other attempt at each request: a GET by breaking off halfway, and the others with 503.
func Flaky() Fault {
	var failed sync.Map
	return func(w http.ResponseWriter, r *http.Request, serve http.Handler) bool {
		request := r.Method + r.URL.String() + r.Header.Get("Range")
		if _, again := failed.LoadAndDelete(request); again {
			return false
		}
		failed.Store(request, true)
		if r.Method != http.MethodGet {
			return Refuse(http.StatusServiceUnavailable, "SlowDown", func(*http.Request) bool { return true })(w, r, serve)
		}
		answer := httptest.NewRecorder()
		serve.ServeHTTP(answer, r)
		answer.Header().Set("Content-Length", strconv.Itoa(answer.Body.Len()))
		send(w, answer, answer.Body.Len()/2)
		return true
	}
}
