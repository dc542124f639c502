package web

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
	"google.golang.org/grpc/status"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/access"
)

const (
	callbackPath   = "/auth/oidc/callback"
	attemptCookie  = "ambula_oidc"
	attemptFor     = 10 * time.Minute
	providerWithin = 10 * time.Second
)

// OIDC is a hospital's own log-in, by the authorization code flow with PKCE.
type OIDC struct {
	Issuer, ClientID, ClientSecret string
	Scopes                         []string
	// GroupsClaim names the ID token's list of groups, and Roles gives each group its role.
	GroupsClaim string
	Roles       map[string]pb.Role
	LogIn       func(context.Context, access.Identity) (secret string, err error)
}

// provider is looked up for each log-in, so that one that is away keeps nothing from starting.
func (s *site) provider(ctx context.Context) (*oidc.Provider, *oauth2.Config, error) {
	provider, err := oidc.NewProvider(ctx, s.OIDC.Issuer)
	if err != nil {
		return nil, nil, fmt.Errorf("the hospital's log-in does not answer: %w", err)
	}
	return provider, &oauth2.Config{
		ClientID: s.OIDC.ClientID, ClientSecret: s.OIDC.ClientSecret, Endpoint: provider.Endpoint(),
		RedirectURL: s.PublicURL + callbackPath, Scopes: append([]string{oidc.ScopeOpenID}, s.OIDC.Scopes...),
	}, nil
}

func (s *site) startOIDC(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), providerWithin)
	defer cancel()
	_, client, err := s.provider(ctx)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	s.setCookie(w, attemptCookie, state+"."+nonce+"."+verifier, attemptFor, http.SameSiteLaxMode)
	http.Redirect(w, r, client.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)), http.StatusFound)
}

func (s *site) finishOIDC(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), providerWithin)
	defer cancel()
	s.setCookie(w, attemptCookie, "", 0, http.SameSiteLaxMode)
	var secret string
	who, err := s.identify(ctx, r)
	if err == nil {
		secret, err = s.OIDC.LogIn(ctx, who)
	}
	if err != nil {
		http.Error(w, "You are not logged in: "+status.Convert(err).Message(), http.StatusForbidden)
		return
	}
	s.setLogIn(w, secret)
	http.Redirect(w, r, "/", http.StatusFound)
}

func (s *site) identify(ctx context.Context, r *http.Request) (who access.Identity, err error) {
	var attempt []string
	if cookie, err := r.Cookie(attemptCookie); err == nil {
		attempt = strings.Split(cookie.Value, ".")
	}
	if len(attempt) != 3 || attempt[0] == "" || attempt[0] != r.URL.Query().Get("state") {
		return who, errors.New("this log-in was not started in this browser, or took too long; start again")
	}
	provider, client, err := s.provider(ctx)
	if err != nil {
		return who, err
	}
	granted, err := client.Exchange(ctx, r.URL.Query().Get("code"), oauth2.VerifierOption(attempt[2]))
	if err != nil {
		return who, errors.New("the hospital's log-in refused; start again")
	}
	raw, _ := granted.Extra("id_token").(string)
	token, err := provider.Verifier(&oidc.Config{ClientID: s.OIDC.ClientID}).Verify(ctx, raw)
	if err != nil {
		return who, err
	} else if token.Nonce != attempt[1] {
		return who, errors.New("the answer is to another log-in; start again")
	}
	var claims map[string]json.RawMessage
	if err := token.Claims(&claims); err != nil {
		return who, err
	}
	who = access.Identity{Issuer: token.Issuer, Subject: token.Subject}
	// A claim that is missing, or of another type, stays empty. Groups may be one string.
	groups := make([]string, 1)
	_, _ = json.Unmarshal(claims[s.OIDC.GroupsClaim], &groups[0]), json.Unmarshal(claims[s.OIDC.GroupsClaim], &groups)
	_, _ = json.Unmarshal(claims["email"], &who.Username), json.Unmarshal(claims["preferred_username"], &who.Username)
	_ = json.Unmarshal(claims["name"], &who.Name)
	for _, group := range groups {
		who.Role = max(who.Role, s.OIDC.Roles[group])
	}
	return who, nil
}
