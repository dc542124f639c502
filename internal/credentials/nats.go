package credentials

import (
	"fmt"
	"slices"
	"strings"
)

// BrokerDir is where nats.conf looks for the NATS server's own three files.
const BrokerDir = "/etc/ambula/nats"

// InboxPrefix keeps each holder's replies apart, so that none can listen to another's.
func InboxPrefix(holder string) string { return "_INBOX_" + holder }

// rights are the subjects that a holder may use.
type rights struct{ publish, subscribe []string }

func join(all ...rights) (sum rights) {
	for _, r := range all {
		sum.publish, sum.subscribe = append(sum.publish, r.publish...), append(sum.subscribe, r.subscribe...)
	}
	return sum
}

func sends(subjects ...string) rights { return rights{publish: subjects} }
func hears(subjects ...string) rights { return rights{subscribe: subjects} }

// opens lets a holder make a stream if there is none, and get single messages of it.
func opens(stream string) rights {
	return on(stream, "$JS.API.STREAM.INFO.%s", "$JS.API.STREAM.CREATE.%s", "$JS.API.STREAM.MSG.GET.%s", "$JS.API.DIRECT.GET.%s", "$JS.API.DIRECT.GET.%s.>")
}

func follows(stream string) rights {
	return join(opens(stream), on(stream, "$JS.API.CONSUMER.*.%s", "$JS.API.CONSUMER.*.%s.>", "$JS.API.CONSUMER.MSG.NEXT.%s.>",
		"$JS.ACK.%s.>", "$JS.ACK.*.*.%s.>", "$JS.FC.%s.>", "$JS.FC.*.*.%s.>"))
}

func cuts(stream string) rights {
	return on(stream, "$JS.API.STREAM.PURGE.%s", "$JS.API.STREAM.MSG.DELETE.%s")
}

func keeps(buckets ...string) (sum rights) {
	for _, bucket := range buckets {
		sum = join(sum, follows("KV_"+bucket), cuts("KV_"+bucket), on(bucket, "$KV.%s.>"))
	}
	return sum
}

func on(name string, forms ...string) (r rights) {
	for _, form := range forms {
		r.publish = append(r.publish, fmt.Sprintf(form, name))
	}
	return r
}

func rightsOf(holder string) rights {
	const recordings, files, queue = "AMBULA_RECORDINGS", "AMBULA_FILES", "AMBULA_JOB_QUEUE"
	const live = "ambula.v1.live.*."
	common := join(sends("$JS.API.INFO", "ambula.v1.record.*."+holder+".*"), hears(InboxPrefix(holder)+".>"), follows("KV_AMBULA_TOKENS"), opens(recordings))
	worker := join(keeps("AMBULA_JOBS", "AMBULA_UPLOADS"), follows("OBJ_"+files), cuts("OBJ_"+files), on(files, "$O.%s.>"), follows(queue), cuts(queue),
		sends("ambula.v1.jobs.>"), hears("ambula.v1.jobs.>"))
	return join(common, map[string]rights{
		"acquisition": join(sends(live+"frames", live+"samples"), hears("ambula.v1.clock.*", live+"events", live+"pulses", live+"markers"), on(recordings, "$JS.API.STREAM.UPDATE.%s")),
		"gpd":         join(sends(live+"events", live+"markers", "ambula.v1.clock.*", "ambula.v1.gpd.replicas"), hears(live+"*", "ambula.v1.gpd.replicas"), keeps("ambula_walk_leases")),
		"stimulator":  sends(live + "pulses"),
		"scoring":     join(worker, follows(recordings), sends("$JS.API.STREAM.NAMES")),
		"imaging":     worker,
		"clinic": join(hears(live+"*"), sends("ambula.v1.audit.*"), opens("AMBULA_AUDIT"), cuts(recordings),
			keeps("AMBULA_TOKENS", "AMBULA_USERS", "AMBULA_PATIENTS", "AMBULA_PRESCRIPTIONS", "AMBULA_SESSIONS", "AMBULA_RUNNING")),
		"local": join(sends(">"), hears(">")),
	}[holder])
}

// brokerConfig is the part of a NATS server's settings that says who may do what.
func brokerConfig() string {
	var conf strings.Builder
	fmt.Fprintf(&conf, `# Made by ambula credentials. Each client is known by its certificate.
tls {
  cert_file: "%[1]s/%[2]s"
  key_file: "%[1]s/%[3]s"
  ca_file: "%[1]s/%[4]s"
  verify_and_map: true
  timeout: 5
}
authorization {
  users: [
`, BrokerDir, certificateFile, keyFile, authorityFile)
	list := func(subjects []string) string {
		slices.Sort(subjects)
		return `["` + strings.Join(slices.Compact(subjects), "\",\n        \"") + `"]`
	}
	for _, holder := range Holders {
		if r := rightsOf(holder); holder != BrokerName {
			fmt.Fprintf(&conf, "    {user: \"CN=%s\", permissions: {\n      publish: %s\n      subscribe: %s\n      allow_responses: true\n    }}\n", holder, list(r.publish), list(r.subscribe))
		}
	}
	return conf.String() + "  ]\n}\n"
}
