//go:build kubernetes

package manifests

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	core "k8s.io/api/core/v1"
)

func (c cluster) environment(t *testing.T, k core.Container) (variables []string) {
	for _, source := range k.EnvFrom {
		for name, value := range named[*core.ConfigMap](t, c, source.ConfigMapRef.Name).Data {
			variables = append(variables, name+"="+value)
		}
	}
	for _, v := range k.Env {
		variables = append(variables, v.Name+"="+v.Value)
	}
	return variables
}

func (c cluster) checkCommands(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "ambula")
	if out, err := exec.Command("go", "build", "-o", binary, "github.com/ambula-rehab/ambula/cmd/ambula").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	help, err := exec.Command(binary, "serve", "--help").Output()
	check(t, err)
	for _, p := range c.pods() {
		for _, k := range p.Spec.Containers {
			if !strings.HasPrefix(k.Image, "ambula:") {
				continue
			}
			variables := c.environment(t, k)
			for _, name := range found(`(?m)^(AMBULA_\w+)=`, strings.Join(variables, "\n")) {
				if !strings.Contains(string(help), "[$"+name+"]") {
					t.Errorf("%s: ambula reads no %s", k.Name, name)
				}
			}
			for _, port := range k.Ports {
				protocol, _, _ := strings.Cut(port.Name, "-")
				listens := fmt.Sprintf("0.0.0.0:%d", port.ContainerPort)
				if !slices.Contains(k.Args, "--"+protocol+"="+listens) && !strings.Contains(strings.Join(variables, " "), protocol+":"+listens) {
					t.Errorf("%s does not listen on its port %s", k.Name, port.Name)
				}
			}
			checkOwnCredentials(t, p, k)

			// Credentials are read after every setting is checked, and before any socket is opened.
			missing := filepath.Join(t.TempDir(), "no-credentials")
			cmd := exec.Command(binary, strings.Fields(strings.ReplaceAll(strings.Join(k.Args, " "), "$(POD_IP)", "127.0.0.1"))...)
			cmd.Dir, cmd.Env = t.TempDir(), slices.Concat(variables, []string{"AMBULA_CREDENTIALS=" + missing})
			if out, _ := cmd.CombinedOutput(); !strings.Contains(string(out), missing) {
				t.Errorf("%s in %s: %s", k.Name, p.name, out)
			}
		}
	}
}

func checkOwnCredentials(t *testing.T, p pod, k core.Container) {
	var mounted []string
	for _, mount := range k.VolumeMounts {
		for _, v := range p.Spec.Volumes {
			if v.Name == mount.Name && v.Secret != nil {
				mounted = append(mounted, v.Secret.SecretName+" at "+mount.MountPath)
			}
		}
	}
	holder := "local"
	if k.Args[0] == "serve" {
		holder = k.Args[1]
	}
	if !slices.Equal(mounted, []string{"credentials-" + holder + " at /credentials"}) {
		t.Errorf("%s in %s mounts %v", k.Name, p.name, mounted)
	}
}
