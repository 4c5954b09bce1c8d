// Package s3 reads and writes objects in Amazon S3 and its compatibles, as the AWS_* variables set it up.
package s3

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// settings are what the environment says of the service.
type settings struct {
	endpoint, region, bundle, attempts string
	key, secret, token                 string
}

func currentSettings() settings {
	env := os.Getenv
	return settings{
		endpoint: cmp.Or(env("AWS_ENDPOINT_URL_S3"), env("AWS_ENDPOINT_URL")), region: cmp.Or(env("AWS_REGION"), env("AWS_DEFAULT_REGION")),
		bundle: env("AWS_CA_BUNDLE"), attempts: env("AWS_MAX_ATTEMPTS"),
		key: env("AWS_ACCESS_KEY_ID"), secret: env("AWS_SECRET_ACCESS_KEY"), token: env("AWS_SESSION_TOKEN"),
	}
}

type client struct {
	minio.Core
	attempts int
}

// clients holds a function that connects once for each settings, so that connections and credentials are shared.
var clients sync.Map

func connect() (*client, error) {
	s := currentSettings()
	once, _ := clients.LoadOrStore(s, sync.OnceValues(s.newClient))
	return once.(func() (*client, error))()
}

func (s settings) newClient() (_ *client, err error) {
	c := &client{attempts: 6}
	if s.attempts != "" {
		if c.attempts, err = strconv.Atoi(s.attempts); err != nil || c.attempts < 1 {
			return nil, fmt.Errorf("AWS_MAX_ATTEMPTS must be a number from 1 up, not %q", s.attempts)
		}
	}
	endpoint, err := url.Parse(cmp.Or(s.endpoint, "https://s3.amazonaws.com"))
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" || strings.Trim(endpoint.Path, "/") != "" {
		return nil, errors.New("AWS_ENDPOINT_URL must be a scheme and a host, such as https://s3.example.com:9000")
	}
	// The library retries neither a broken body nor a failed page, so all retries are ours.
	opts := &minio.Options{Secure: endpoint.Scheme == "https", Region: s.region, MaxRetries: 1}
	if s.endpoint != "" { // Only Amazon's own service is sure to tell a bucket's region.
		opts.Region = cmp.Or(s.region, "us-east-1")
	}
	if opts.Transport, err = s.transport(opts.Secure); err != nil {
		return nil, err
	}
	if opts.Creds, err = s.credentials(); err != nil {
		return nil, err
	}
	c.Client, err = minio.New(endpoint.Host, opts)
	return c, err
}

func (s settings) transport(secure bool) (*http.Transport, error) {
	transport, err := minio.DefaultTransport(secure)
	if err != nil || !secure || s.bundle == "" {
		return transport, err
	}
	certificates, err := os.ReadFile(s.bundle)
	if transport.TLSClientConfig.RootCAs = x509.NewCertPool(); err != nil || !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(certificates) {
		return nil, fmt.Errorf("AWS_CA_BUNDLE names %q, which is no readable file of PEM certificates", s.bundle)
	}
	return transport, nil
}

// credentials come from the variables, else from the shared file, else from a role. With none, requests are anonymous.
func (s settings) credentials() (*credentials.Credentials, error) {
	switch {
	case s.key != "" && s.secret != "":
		return credentials.NewStaticV4(s.key, s.secret, s.token), nil
	case s.key != "" || s.secret != "":
		return nil, errors.New("AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY go together; set both")
	}
	providers := []credentials.Provider{&credentials.FileAWSCredentials{}}
	named := os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE") + os.Getenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI") + os.Getenv("AWS_CONTAINER_CREDENTIALS_FULL_URI")
	if named != "" || !strings.EqualFold(os.Getenv("AWS_EC2_METADATA_DISABLED"), "true") {
		providers = append(providers, &credentials.IAM{Client: &http.Client{Timeout: 5 * time.Second}})
	}
	chain := credentials.NewChainCredentials(providers)
	// A chain that finds nothing would search again for every request.
	if found, err := chain.GetWithContext(nil); err != nil || found.SignerType.IsAnonymous() {
		return credentials.NewStaticV4("", "", ""), nil
	}
	return chain, nil
}
