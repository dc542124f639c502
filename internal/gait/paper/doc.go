// Package paper is the gait-phase detector of Vendrame, Popović, Ambrosini and
// Popović-Maneski, "A Rule-Based Control System for Assisting the Gait by
// Multichannel Functional Electrical Stimulation: Design and Proof of Concept".
//
// Five rules lead from each phase to the next. The detector starts at the first
// T4, and goes idle when a phase outlasts its timeout. It needs heel and
// metatarsal pressure and a gyroscope; toe pressure is used where there is one.
//
// The paper's Table 1 leaves room, and we read it so:
//
//   - A maximum or minimum has been passed when the slope over five points has
//     turned and the signal is 5% back from its extreme in this phase. Without
//     that margin, noise makes an extreme of every plateau.
//   - T1, terminal swing: the rotation is past a maximum, and heel and
//     metatarsal are unloaded. The maximum has to reach SwingDPS, a threshold
//     that we add, or a foot that is merely lifted would swing.
//   - T2, heel contact: the rotation is no longer positive.
//   - T3, mid-stance: heel and metatarsal together are loaded, and the size of
//     the rotation has been under StillDPS for five points. With its sign, the
//     rotation would be under any threshold as soon as T2 held.
//   - T4, push-off: the loaded metatarsal is above the heel, each measured from
//     its unloaded reading in units of its threshold. After a forefoot landing
//     the two never cross, so the heel must also be giving up its load, or the
//     foot be tipping forward. From idle, the foot has to lie flat first.
//   - T5, initial swing: the heel is unloaded, and the metatarsal or the toe is
//     past its maximum or the rotation past its minimum. The first of them
//     counts, so this is usually somewhat before the toe leaves the ground.
//     We add that the foot has tipped forward faster than StillDPS, as the
//     forefoot's load also wavers while the foot is flat.
//
// The paper has a therapist set the thresholds; [Calibrate] takes them from a
// walk. It does not treat faulty sensors. Here a missing value, a gap, or a
// clock that stops or steps back makes the detector idle at once.
//
// The rules cannot tell a push-off from leaning forward while standing.
package paper
