package adaptive

import "github.com/ambula-rehab/ambula/internal/gait"

// Learned returns what the detector knows of the leg, or nil before its first whole stride.
func (d *Detector) Learned() *gait.Profile {
	if d.rhythm.stride.count == 0 {
		return nil
	}
	r, in := &d.rotation, &d.loading.insole
	p := &gait.Profile{
		SwingDPS: min(r.swingDPS.median, gait.MaxGyroDPS), SwingDegrees: r.swingDegrees.median,
		PushDPS: min(r.pushDPS.median, gait.MaxGyroDPS), StanceDPS: r.stanceDPS.median,
		PushDegrees:    min(r.pushDegrees.median, 360),
		IsGyroReversed: r.gyro.isReversed, HeelInput: in.heelZone,
	}
	if d.health.insole != failed && in.isConfirmed {
		p.Pressures = in.spans
	}
	for _, phase := range gait.StridePhases {
		p.Durations[phase] = min(gait.Seconds(d.rhythm.phases[phase].median), gait.MaxPhaseTimeout)
	}
	return p
}

// recall counts a profile as one stride, so that two new ones outvote it. The
// gyroscope's sign gets no vote: it may have been put on the other way today.
func (d *Detector) recall(p *gait.Profile) {
	r, in := &d.rotation, &d.loading.insole
	r.swingDPS.seed(p.SwingDPS)
	r.swingDegrees.seed(p.SwingDegrees)
	r.pushDPS.seed(p.PushDPS)
	r.pushDegrees.seed(p.PushDegrees)
	r.stanceDPS.seed(p.StanceDPS)
	r.gyro.isReversed = p.IsGyroReversed
	r.seed(p)

	in.setSpans(p.Pressures)
	in.heelZone, in.isConfirmed = p.HeelInput, in.isCalibrated
	d.loading.seed(p)
	if (gait.Stride{Durations: p.Durations}).Duration() > 0 {
		d.rhythm.learn(p.Durations)
	}
}
