package clinic_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"golang.org/x/oauth2"
	"google.golang.org/grpc/codes"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic"
)

func TestTheSetUpLinkWorksOnce(t *testing.T) {
	r := startEmpty(t, clinic.Config{}, nil)
	create := func(code, username, password string) (*pb.CreateFirstAdministratorResponse, error) {
		return r.as(t, "").CreateFirstAdministrator(t.Context(), &pb.CreateFirstAdministratorRequest{Code: code, Username: username, Password: password})
	}
	refused(create(r.Token, "a", password))(t, codes.PermissionDenied, "link")
	refused(create(r.setUpCode, "a", "short"))(t, codes.InvalidArgument, "10 characters")
	must(create(r.setUpCode, "a", password))
	refused(create(r.setUpCode, "b", password))(t, codes.PermissionDenied, "used")
	if again := startEmpty(t, clinic.Config{}, r.broker); strings.HasPrefix(again.setUpCode, "ambula_") {
		t.Error("a clinic that has accounts printed a link")
	}
}

func TestTokensEndWithTheirRights(t *testing.T) {
	r, ctx := start(t, clinic.Config{}), t.Context()
	works := func(c client) bool { _, err := c.GetCurrentUser(ctx, &pb.GetCurrentUserRequest{}); return err == nil }
	therapist := r.account(t, "Тера", pb.Role_ROLE_THERAPIST)
	refused(r.admin.CreateUser(ctx, &pb.CreateUserRequest{User: &pb.User{Username: " тЕРА", Role: pb.Role_ROLE_THERAPIST}, Password: password}))(t, codes.AlreadyExists, "taken")
	refused(therapist.CreateToken(ctx, &pb.CreateTokenRequest{Name: "up", Role: pb.Role_ROLE_ADMINISTRATOR}))(t, codes.PermissionDenied, "greater")

	made := must(therapist.CreateToken(ctx, &pb.CreateTokenRequest{Name: "a script", Role: pb.Role_ROLE_RESEARCHER}))
	script, kept := r.as(t, made.GetSecret()), r.as(t, must(therapist.CreateToken(ctx, &pb.CreateTokenRequest{Name: "kept"})).GetSecret())
	refused(script.CreatePatient(ctx, &pb.CreatePatientRequest{}))(t, codes.PermissionDenied, "therapist")
	refused(script.CreateToken(ctx, &pb.CreateTokenRequest{Name: "another"}))(t, codes.PermissionDenied, "cannot make another")
	other := r.account(t, "other", pb.Role_ROLE_THERAPIST)
	refused(other.RevokeToken(ctx, &pb.RevokeTokenRequest{TokenId: made.GetToken().GetTokenId()}))(t, codes.NotFound, "")
	if own, all := must(other.ListTokens(ctx, &pb.ListTokensRequest{})), must(r.admin.ListTokens(ctx, &pb.ListTokensRequest{})); len(own.GetTokens()) != 0 || len(all.GetTokens()) != 2 {
		t.Errorf("another's: %v; all: %v", own, all)
	}
	must(therapist.RevokeToken(ctx, &pb.RevokeTokenRequest{TokenId: made.GetToken().GetTokenId()}))
	elsewhere := r.as(t, must(other.LogIn(ctx, &pb.LogInRequest{Username: "тера", Password: password})).GetSecret())
	must(therapist.ChangePassword(ctx, &pb.ChangePasswordRequest{OldPassword: password, NewPassword: password + "2"}))
	if works(script) || works(elsewhere) || !works(therapist) || !works(kept) {
		t.Error("the wrong tokens have ended")
	}

	user := must(therapist.GetCurrentUser(ctx, &pb.GetCurrentUserRequest{})).GetUser()
	user.Disabled = true
	must(r.admin.UpdateUser(ctx, &pb.UpdateUserRequest{User: user}))
	if works(therapist) || works(kept) {
		t.Error("a disabled account's token works")
	}
	refused(other.LogIn(ctx, &pb.LogInRequest{Username: "тера", Password: password + "2"}))(t, codes.Unauthenticated, "wrong")
	self := must(r.admin.GetCurrentUser(ctx, &pb.GetCurrentUserRequest{})).GetUser()
	self.Role = pb.Role_ROLE_RESEARCHER
	refused(r.admin.UpdateUser(ctx, &pb.UpdateUserRequest{User: self}))(t, codes.FailedPrecondition, "yourself")
}

func TestGuessingIsLimited(t *testing.T) {
	r := start(t, clinic.Config{})
	guesser := r.as(t, "")
	for range 10 {
		refused(guesser.LogIn(t.Context(), &pb.LogInRequest{Username: "admin", Password: "guess"}))(t, codes.Unauthenticated, "wrong")
	}
	refused(guesser.LogIn(t.Context(), &pb.LogInRequest{Username: "Admin", Password: password}))(t, codes.ResourceExhausted, "wait")
	r.account(t, "another", pb.Role_ROLE_THERAPIST)
}

func TestOIDC(t *testing.T) {
	key, other := must(rsa.GenerateKey(rand.Reader, 2048)), must(rsa.GenerateKey(rand.Reader, 2048))
	discovery := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "k", Algorithm: oidc.RS256}}}
	// The code that the test hands over is the challenge and the token to answer with.
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if challenge, token, _ := strings.Cut(r.FormValue("code"), " "); r.URL.Path != "/token" {
			discovery.ServeHTTP(w, r)
		} else if challenge == oauth2.S256ChallengeFromVerifier(r.FormValue("code_verifier")) {
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(map[string]string{"access_token": "a", "id_token": token})
		}
	}))
	defer provider.Close()
	discovery.SetIssuer(provider.URL)
	r := start(t, clinic.Config{OIDC: clinic.OIDC{Issuer: provider.URL, ClientID: "ambula", GroupsClaim: "groups", Roles: []string{"cn=physio=therapist"}}})

	for name, c := range map[string]struct {
		key                           *rsa.PrivateKey
		audience, group, nonce, state string
		isGood                        bool
	}{
		"good":            {key: key, audience: "ambula", group: "cn=physio", isGood: true},
		"another key":     {key: other, audience: "ambula", group: "cn=physio"},
		"another client":  {key: key, audience: "mail", group: "cn=physio"},
		"no role":         {key: key, audience: "ambula", group: "cn=kitchen"},
		"another nonce":   {key: key, audience: "ambula", group: "cn=physio", nonce: "x"},
		"another browser": {key: key, audience: "ambula", group: "cn=physio", state: "x"},
	} {
		begun := r.http(t, "GET", "/auth/oidc/start", "")
		asked, attempt := must(url.Parse(begun.header.Get("Location"))).Query(), must(http.ParseSetCookie(begun.header.Get("Set-Cookie")))
		claims := fmt.Sprintf(`{"iss": %q, "aud": %q, "sub": %q, "exp": %d, "nonce": %q, "groups": [%q], "preferred_username": "admin"}`,
			provider.URL, c.audience, name, time.Now().Add(time.Hour).Unix(), asked.Get("nonce")+c.nonce, c.group)
		back := url.Values{"state": {asked.Get("state") + c.state}, "code": {asked.Get("code_challenge") + " " + oidctest.SignIDToken(c.key, "k", oidc.RS256, claims)}}
		done := r.http(t, "GET", "/auth/oidc/callback?"+back.Encode(), "", "Cookie", attempt.Name+"="+attempt.Value)
		cookies := done.header.Values("Set-Cookie")
		me, err := r.as(t, must(http.ParseSetCookie(cookies[len(cookies)-1])).Value).GetCurrentUser(t.Context(), &pb.GetCurrentUserRequest{})
		if (err == nil) != c.isGood || c.isGood && (me.GetUser().GetRole() != pb.Role_ROLE_THERAPIST || !me.GetUser().GetExternal()) {
			t.Errorf("%s: %v, %v; %s", name, me, err, done.body)
		}
	}
}
