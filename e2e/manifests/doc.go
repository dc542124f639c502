// Package manifests tests the files under deploy/ without a cluster. The tests
// of Kubernetes objects compile k8s.io/api and kustomize, so they have a build tag:
//
//	go test -tags kubernetes ./manifests
package manifests
