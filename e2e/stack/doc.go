// Package stack tests docker-compose.yml in containers: that it comes up, fills
// its dashboards, and keeps its promises through faults. It pulls no image, and
// needs Linux, Docker, and Debian's busybox-static, redis-server and prometheus.
//
//	AMBULA_TEST_CONTAINERS=short go test ./stack            # three faults
//	AMBULA_TEST_CONTAINERS=full go test -timeout 1h ./stack # all, and the Dockerfile
package stack
