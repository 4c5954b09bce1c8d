package s3

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/minio/minio-go/v7"

	"jfa-pipe/internal/fault"
)

const (
	// An attempt has stalled if it takes longer than this, and a second for each of so many bytes.
	patience, slowestRate  = time.Minute, 64 << 10
	firstWait, longestWait = 200 * time.Millisecond, 10 * time.Second
)

// try runs a request that moves so many bytes until it succeeds, fails for good, or has used its attempts.
func (c *client) try(ctx context.Context, bytes int64, request func(ctx context.Context) error) error {
	for attempt, wait := 1, firstWait; ; attempt, wait = attempt+1, min(2*wait, longestWait) {
		limited, cancel := context.WithTimeout(ctx, patience+time.Duration(bytes/slowestRate)*time.Second)
		err := request(limited)
		cancel()
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if lasting := whyLasting(err); lasting != nil {
			return lasting
		}
		if attempt == c.attempts {
			return fault.Passing("the storage service failed, and attempt %d was the last: %v", attempt, err)
		}
		select {
		case <-time.After(wait/2 + rand.N(wait/2)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// refusal is the service's answer, which matches one of the errors of package fs.
type refusal struct {
	text string
	kind error
}

func (r refusal) Error() string { return r.text }
func (r refusal) Unwrap() error { return r.kind }

// whyLasting explains an error that another attempt would meet again, and is nil for any other.
func whyLasting(err error) error {
	if errors.Is(err, fault.ErrChanged) {
		return err
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted || errors.Is(err, http.ErrSchemeMismatch) {
		return fmt.Errorf("%v; check AWS_ENDPOINT_URL and AWS_CA_BUNDLE", err)
	}
	answer, answered := errors.AsType[minio.ErrorResponse](err)
	switch status := answer.StatusCode; {
	case !answered || status < 300 || status >= 500 && status != http.StatusNotImplemented:
		return nil
	case status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status == http.StatusConflict:
		return nil
	case answer.Code == "RequestTimeout" || answer.Code == "IncompleteBody" || answer.Code == "BadDigest":
		return nil
	case status == http.StatusPreconditionFailed || status == http.StatusRequestedRangeNotSatisfiable:
		return fault.ErrChanged
	case answer.Code == minio.NoSuchUpload:
		return fault.Passing("the storage service has lost the upload")
	case answer.Code == minio.NoSuchBucket:
		return refusal{"there is no such bucket; check its name and AWS_ENDPOINT_URL", fs.ErrInvalid}
	case status == http.StatusNotFound:
		return errMissing
	case status == http.StatusForbidden || status == http.StatusUnauthorized:
		return refusal{fmt.Sprintf("access is denied (%s); check the AWS_* credentials and the bucket's policy", answer.Code), fs.ErrPermission}
	}
	return fmt.Errorf("the storage service refused the request (%s: %v); check AWS_REGION and AWS_ENDPOINT_URL", answer.Code, err)
}

var errMissing = refusal{"there is no such object, and none under it as a folder; to match the start of a name, end it with *", fs.ErrNotExist}
