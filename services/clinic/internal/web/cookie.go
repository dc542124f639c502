package web

import (
	"context"
	"net/http"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/access"
)

const logInCookie = "ambula_login"

type isBrowserKey struct{}

// withLogIn turns a browser's cookie into a bearer token.
func withLogIn(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Browsers name the origin of every POST, and a script cannot keep them from it.
		r = r.Clone(context.WithValue(r.Context(), isBrowserKey{}, r.Header.Get("Origin") != ""))
		if cookie, err := r.Cookie(logInCookie); err == nil && r.Header.Get("Authorization") == "" {
			r.Header.Set("Authorization", "Bearer "+cookie.Value)
		}
		next.ServeHTTP(w, r)
	})
}

func (s *site) setCookie(w http.ResponseWriter, name, value string, lifetime time.Duration, sameSite http.SameSite) {
	cookie := &http.Cookie{Name: name, Value: value, Path: "/", MaxAge: int(lifetime.Seconds()), HttpOnly: true, Secure: s.isSecure(), SameSite: sameSite}
	if value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(w, cookie)
}

func (s *site) setLogIn(w http.ResponseWriter, secret string) {
	s.setCookie(w, logInCookie, secret, access.LogInLifetime, http.SameSiteStrictMode)
}

// keepLogIn moves a log-in's secret into a cookie, where no script can read it.
func (s *site) keepLogIn(ctx context.Context, w http.ResponseWriter, response proto.Message) error {
	if isBrowser, _ := ctx.Value(isBrowserKey{}).(bool); !isBrowser {
		return nil
	}
	switch r := response.(type) {
	case *pb.LogInResponse:
		s.setLogIn(w, r.GetSecret())
		r.Secret = ""
	case *pb.CreateFirstAdministratorResponse:
		s.setLogIn(w, r.GetSecret())
		r.Secret = ""
	case *pb.LogOutResponse:
		s.setLogIn(w, "")
	}
	return nil
}
