//go:build kubernetes

package manifests

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
)

const kustomize = "sigs.k8s.io/kustomize/kustomize/v5@v5.8.2"

// cluster is every object of an overlay.
type cluster []runtime.Object

func render(t *testing.T, overlay string) (c cluster) {
	cmd := exec.Command("go", "run", kustomize, "build", deploy+overlay)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	check(t, err)
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(apps.AddToScheme, autoscaling.AddToScheme, batch.AddToScheme, core.AddToScheme, networking.AddToScheme, policy.AddToScheme)
	check(t, groups.AddToScheme(scheme))
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	if _, _, err := decoder.Decode([]byte("apiVersion: v1\nkind: Service\nspec: {clusterIp: None}"), nil, nil); err == nil {
		t.Fatal("the decoder lets a misspelt field through")
	}
	for document := range strings.SplitSeq(string(out), "\n---\n") {
		object, _, err := decoder.Decode([]byte(document), nil, nil)
		if err != nil {
			t.Fatalf("%v\n%s", err, document)
		}
		c = append(c, object)
	}
	return c
}

func all[T runtime.Object](c cluster) (some []T) {
	for _, object := range c {
		if one, is := object.(T); is {
			some = append(some, one)
		}
	}
	return some
}

func named[T interface {
	runtime.Object
	GetName() string
}](t *testing.T, c cluster, name string) (none T) {
	t.Helper()
	for _, object := range all[T](c) {
		if object.GetName() == name {
			return object
		}
	}
	t.Fatalf("there is no %T named %q", none, name)
	return none
}

// pod is the template of a workload.
type pod struct {
	name string
	core.PodTemplateSpec
	// selector is nil for a job.
	selector *meta.LabelSelector
}

func (c cluster) pods() (pods []pod) {
	for _, d := range all[*apps.Deployment](c) {
		pods = append(pods, pod{d.Name, d.Spec.Template, d.Spec.Selector})
	}
	for _, s := range all[*apps.StatefulSet](c) {
		pods = append(pods, pod{s.Name, s.Spec.Template, s.Spec.Selector})
	}
	for _, j := range all[*batch.CronJob](c) {
		pods = append(pods, pod{j.Name, j.Spec.JobTemplate.Spec.Template, nil})
	}
	return pods
}

func (p pod) isIn(selector *meta.LabelSelector) bool {
	s, err := meta.LabelSelectorAsSelector(selector)
	return err == nil && s.Matches(labels.Set(p.Labels))
}

func (c cluster) behind(s *core.Service) (pods []pod) {
	for _, p := range c.pods() {
		if p.isIn(&meta.LabelSelector{MatchLabels: s.Spec.Selector}) {
			pods = append(pods, p)
		}
	}
	return pods
}

// portNamed is 0 if there is none.
func portNamed(name string, containers ...core.Container) int32 {
	for _, container := range containers {
		for _, port := range container.Ports {
			if port.Name == name {
				return port.ContainerPort
			}
		}
	}
	return 0
}

// admits reports whether a network policy lets one pod reach another's port.
func (c cluster) admits(from, to pod, port int32) bool {
	for _, p := range all[*networking.NetworkPolicy](c) {
		for _, rule := range p.Spec.Ingress {
			hasPeer, hasPort := len(rule.From) == 0, len(rule.Ports) == 0
			for _, peer := range rule.From {
				hasPeer = hasPeer || from.isIn(peer.PodSelector)
			}
			for _, open := range rule.Ports {
				hasPort = hasPort || open.Port.IntVal == port
			}
			if hasPeer && hasPort && to.isIn(&p.Spec.PodSelector) {
				return true
			}
		}
	}
	return false
}
