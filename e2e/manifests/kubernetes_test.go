//go:build kubernetes

package manifests

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
)

func TestTheClinicOverlay(t *testing.T) {
	c := render(t, "k8s/clinic")
	t.Logf("%d objects decode strictly", len(c))
	t.Run("pods are restricted, bounded and probed", c.checkPods)
	t.Run("references hold", c.checkReferences)
	t.Run("the binary takes each container's settings", c.checkCommands)
	t.Run("network policies admit what is needed", c.checkPaths)
	t.Run("images are those of compose", func(t *testing.T) {
		for _, p := range c.pods() {
			for _, container := range p.Spec.Containers {
				if !strings.Contains(read(t, "../../docker-compose.yml"), "image: "+container.Image+"\n") || !strings.Contains(container.Image, ":") {
					t.Errorf("%s has the image %s", p.name, container.Image)
				}
			}
		}
	})
}

func (c cluster) checkPods(t *testing.T) {
	if len(all[*core.Secret](c)) > 0 {
		t.Error("a secret is in the repository")
	}
	for _, p := range c.pods() {
		s := p.Spec
		if !*s.SecurityContext.RunAsNonRoot || s.SecurityContext.SeccompProfile.Type != core.SeccompProfileTypeRuntimeDefault || *s.AutomountServiceAccountToken ||
			s.HostNetwork || s.HostPID || slices.ContainsFunc(s.Volumes, func(v core.Volume) bool { return v.HostPath != nil }) {
			t.Errorf("%s is not restricted", p.name)
		}
		budgets := slices.DeleteFunc(all[*policy.PodDisruptionBudget](c), func(b *policy.PodDisruptionBudget) bool { return !p.isIn(b.Spec.Selector) })
		if p.selector != nil && (len(budgets) != 1 || len(slices.DeleteFunc(c.pods(), func(q pod) bool { return !q.isIn(p.selector) })) != 1) {
			t.Errorf("%s has %d disruption budgets, or selects other pods than its own", p.name, len(budgets))
		}
		for _, k := range s.Containers {
			if own := k.SecurityContext; *own.AllowPrivilegeEscalation || !*own.ReadOnlyRootFilesystem || !slices.Contains(own.Capabilities.Drop, "ALL") {
				t.Errorf("%s in %s is not restricted", k.Name, p.name)
			}
			if k.Resources.Requests.Cpu().IsZero() || k.Resources.Limits.Memory().IsZero() {
				t.Errorf("%s in %s has no resources", k.Name, p.name)
			}
			if p.selector != nil && (k.LivenessProbe == nil || k.ReadinessProbe == nil) {
				t.Errorf("%s in %s lacks a probe", k.Name, p.name)
			}
			for _, probe := range []*core.Probe{k.StartupProbe, k.LivenessProbe, k.ReadinessProbe} {
				if probe != nil && probe.HTTPGet != nil && portNamed(probe.HTTPGet.Port.StrVal, k) == 0 {
					t.Errorf("%s in %s is probed on a port that it lacks", k.Name, p.name)
				}
			}
		}
	}
}

func (c cluster) checkReferences(t *testing.T) {
	for _, s := range all[*core.Service](c) {
		for _, port := range s.Spec.Ports {
			if pods := c.behind(s); len(pods) == 0 || portNamed(port.TargetPort.StrVal, pods[0].Spec.Containers...) != port.Port {
				t.Errorf("no pod has the port %s of the service %s", port.Name, s.Name)
			}
		}
	}
	for _, s := range all[*apps.StatefulSet](c) {
		named[*core.Service](t, c, s.Spec.ServiceName)
	}
	for _, scaler := range all[*autoscaling.HorizontalPodAutoscaler](c) {
		if named[*apps.Deployment](t, c, scaler.Spec.ScaleTargetRef.Name).Spec.Replicas != nil {
			t.Errorf("%s has replicas, which each apply would set back", scaler.Name)
		}
	}
	for _, p := range c.pods() {
		for _, v := range p.Spec.Volumes {
			if v.ConfigMap != nil {
				named[*core.ConfigMap](t, c, v.ConfigMap.Name)
			}
		}
	}
	ingress := named[*networking.Ingress](t, c, "clinic").Spec
	backend, site := ingress.Rules[0].HTTP.Paths[0].Backend.Service, ingress.Rules[0].Host
	clinic := c.behind(named[*core.Service](t, c, backend.Name))[0].Spec.Containers[0]
	if portNamed(backend.Port.Name, clinic) == 0 || !slices.Contains(ingress.TLS[0].Hosts, site) || !slices.Contains(c.environment(t, clinic), "AMBULA_PUBLIC_URL=https://"+site) {
		t.Errorf("the ingress, its TLS and the clinic do not agree on %s", site)
	}
}

// checkPaths follows every address that a container is given.
func (c cluster) checkPaths(t *testing.T) {
	byName := map[string]pod{}
	need := func(from pod, service string, port int32) {
		s := named[*core.Service](t, c, service)
		for _, to := range c.behind(s) {
			if !slices.ContainsFunc(s.Spec.Ports, func(p core.ServicePort) bool { return p.Port == port }) || !c.admits(from, to, port) {
				t.Errorf("%s cannot reach %s on port %d", from.name, to.name, port)
			}
		}
	}
	follow := func(from pod, text string) {
		for _, addr := range found(`\b([a-z][a-z0-9-]*:\d{4})\b`, text) {
			service, digits, _ := strings.Cut(addr, ":")
			port, _ := strconv.ParseInt(digits, 10, 32)
			need(from, service, int32(port))
		}
	}
	for _, p := range c.pods() {
		byName[p.name] = p
		for _, k := range p.Spec.Containers {
			follow(p, strings.Join(slices.Concat(k.Command, k.Args, c.environment(t, k)), " "))
		}
	}
	follow(byName["grafana"], read(t, deploy+"grafana/datasources.yml"))
	follow(byName["gpd"], "gpd:7402 room-1-bedside:7403 training-bedside:7403")
	for _, record := range found(`names: \[_([\w.-]+)\]`, read(t, deploy+"prometheus/kubernetes.yml")) {
		port, service, _ := strings.Cut(record, "._tcp.")
		need(byName["prometheus"], service, portNamed(port, c.behind(named[*core.Service](t, c, service))[0].Spec.Containers...))
	}
	for name, p := range byName {
		if c.admits(p, byName["room-1-bedside"], 7403) != (name == "gpd" || name == "clinic") {
			t.Errorf("only gpd and the clinic may reach a gateway; not so for %s", name)
		}
	}
}
