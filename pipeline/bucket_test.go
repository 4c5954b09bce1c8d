package pipeline

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
	"jfa-pipe/internal/store/s3test"
)

const bucketRun = "s3://bucket/runs/a"

func putFile(t *testing.T, bucket *s3test.Bucket, key, path string) string {
	data, err := os.ReadFile(path)
	check(t, err)
	return bucket.Put(key, data)
}

func fitToBucket(t *testing.T, input string, opts FitOptions) error {
	opts.TFIDF = true
	_, err := Fit(t.Context(), []string{input}, bucketRun, opts)
	return err
}

func applyFromBucket(t *testing.T, input string) ([]int32, error) {
	out := filepath.Join(t.TempDir(), "labels.parquet")
	if _, err := Apply(t.Context(), []string{input}, bucketRun, out, ApplyOptions{}); err != nil {
		return nil, err
	}
	return readValues[int32](t, out, "cluster"), nil
}

func TestARunInABucketIsTheLocalOne(t *testing.T) {
	bucket, path := s3test.New(t), writeDocuments(t, topicCorpus(3), 0, 200)
	input := putFile(t, bucket, "docs/day=1/part-0.parquet", path)
	local := mustFit(t, path, FitOptions{TFIDF: true, Factor: clusters(3)})

	check(t, fitToBucket(t, "s3://bucket/docs", FitOptions{Candidates: []int{2, 3}}))
	wantInputError(t, fitToBucket(t, input, FitOptions{Factor: clusters(3)}), "--overwrite")
	bucket.Requests()
	check(t, fitToBucket(t, "s3://bucket/docs/*/*.parquet", FitOptions{Factor: clusters(3), Overwrite: true}))
	writes := slices.DeleteFunc(bucket.Requests(), func(r s3test.Request) bool { return r.Method != "PUT" && r.Method != "POST" })
	if last := writes[len(writes)-1]; last.Key != "runs/a/"+modelFile {
		t.Errorf("the last write is %+v", last)
	}
	want := []string{"docs/day=1/part-0.parquet", "runs/a/" + modelFile}
	for name := range local.checksums {
		if want = append(want, "runs/a/"+name); name != traceFile {
			data, err := os.ReadFile(local.path(name))
			if check(t, err); !bytes.Equal(data, bucket.Get("runs/a/"+name)) {
				t.Errorf("%s differs", name)
			}
		}
	}
	if slices.Sort(want); !slices.Equal(bucket.Keys(), want) {
		t.Errorf("the bucket holds %v, want %v", bucket.Keys(), want)
	}

	check(t, fitToBucket(t, input, FitOptions{InitFrom: bucketRun, Overwrite: true}))
	_, err := Apply(t.Context(), []string{input}, bucketRun, "s3://bucket/labels.parquet", ApplyOptions{})
	if check(t, err); !slices.Equal(readValues[int32](t, "s3://bucket/labels.parquet", "cluster"), labelsOf(t, local)) {
		t.Error("the labels differ")
	}
	for out, want := range map[string]string{"s3://bucket/labels.parquet": "--overwrite", "s3://bucket/x/": "folder"} {
		_, err = Apply(t.Context(), []string{input}, bucketRun, out, ApplyOptions{})
		wantInputError(t, err, want)
	}
	_, err = Apply(t.Context(), []string{input}, bucketRun, input, ApplyOptions{Overwrite: true})
	wantInputError(t, err, "destroy")
	for out, want := range map[string]string{"s3://bucket/docs": "not even --overwrite", "s3://bucket": "whole bucket", input: "not a folder"} {
		_, err = Fit(t.Context(), []string{input}, out, FitOptions{Factor: clusters(3), Overwrite: true})
		wantInputError(t, err, want)
	}
}

func TestAFailedPublishNeverLeavesAMixtureThatApplies(t *testing.T) {
	bucket, input := s3test.New(t), writeDocuments(t, topicCorpus(3), 0, 200)
	t.Setenv("AWS_MAX_ATTEMPTS", "1")
	failAt := func(method, file string) {
		bucket.Inject(s3test.Refuse(500, "InternalError", func(r *http.Request) bool {
			return r.Method == method && s3test.Key(r) == "runs/a/"+file && !r.URL.Query().Has("uploads")
		}))
	}
	wantPassing := func(err error) {
		t.Helper()
		if err == nil || fault.IsInput(err) {
			t.Fatalf("got %v, want an error that a retry may cure", err)
		}
	}
	failAt("PUT", modelFile)
	wantPassing(fitToBucket(t, input, FitOptions{Factor: clusters(3)}))
	_, err := applyFromBucket(t, input)
	wantPassing(err)
	bucket.Inject(nil)
	check(t, fitToBucket(t, input, FitOptions{Factor: clusters(3)})) // as a scheduler retries
	before, err := applyFromBucket(t, input)
	check(t, err)

	other := FitOptions{Factor: clusters(2), Overwrite: true}
	failAt("PUT", wFile)
	wantPassing(fitToBucket(t, input, other))
	if got, err := applyFromBucket(t, input); err != nil || !slices.Equal(got, before) || slices.Contains(bucket.Keys(), "runs/a/"+store.Unfinished) {
		t.Errorf("a failed upload harmed the earlier run: %v, %v", err, bucket.Keys())
	}
	failAt("POST", wFile)
	wantPassing(fitToBucket(t, input, other))
	_, err = applyFromBucket(t, input)
	wantPassing(err)

	bucket.Inject(nil)
	check(t, fitToBucket(t, input, other))
	if got, err := applyFromBucket(t, input); err != nil || slices.Max(got) != 1 {
		t.Errorf("after the retry: %v", err)
	}
}

func TestAWriterThatComesBetweenIsNoticed(t *testing.T) {
	bucket := s3test.New(t)
	bucket.Inject(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		if r.Method == "PUT" && s3test.Key(r) == "runs/a/"+modelFile {
			bucket.Put("runs/a/"+wFile, []byte("another run's"))
		}
		return false
	})
	if err := fitToBucket(t, writeDocuments(t, topicCorpus(3), 0, 200), FitOptions{Factor: clusters(3)}); !fault.IsPassing(err) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyLastingFaultsOfABucketBlameTheUser(t *testing.T) {
	bucket := s3test.New(t)
	t.Setenv("AWS_MAX_ATTEMPTS", "1")
	input := putFile(t, bucket, "docs.parquet", writeDocuments(t, topicCorpus(3), 0, 200))
	opts := FitOptions{Factor: clusters(3)}
	wantInputError(t, fitToBucket(t, "s3://bucket/doc", opts), "s3://bucket/doc", "no such object")
	wantInputError(t, fitToBucket(t, "s3://absent/docs.parquet", opts), "no such bucket")
	_, err := applyFromBucket(t, input)
	wantInputError(t, err, "not a run folder")

	for _, method := range []string{"HEAD", "GET", "PUT"} {
		matches := func(r *http.Request) bool {
			return r.Method == method || method == "HEAD" && r.URL.Query().Get("max-keys") == "1"
		}
		bucket.Inject(s3test.Refuse(403, "AccessDenied", matches))
		wantInputError(t, fitToBucket(t, input, opts), "s3://bucket/", "denied")
		bucket.Inject(s3test.Refuse(503, "SlowDown", func(r *http.Request) bool { return r.Method == method && s3test.Key(r) != "" }))
		if err := fitToBucket(t, input, opts); err == nil || fault.IsInput(err) {
			t.Errorf("a failing %s gave %v", method, err)
		}
	}
	if keys := bucket.Keys(); len(keys) != 1 {
		t.Errorf("failed fits left %v", keys)
	}
}
