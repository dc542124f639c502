// The messages of proto/ambula/v1 that the console reads, as JSON, for its JSDoc types.
// 64-bit integers and times are strings.

type Role = "ROLE_RESEARCHER" | "ROLE_THERAPIST" | "ROLE_ADMINISTRATOR";
type Side = "SIDE_LEFT" | "SIDE_RIGHT";
type Mode = "MODE_NO_STIMULATION" | "MODE_DROP_FOOT" | "MODE_ALL_CHANNELS";
type Phase = `PHASE_${"UNSPECIFIED" | "IDLE" | "HEEL_CONTACT" | "MID_STANCE" | "PUSH_OFF" | "INITIAL_SWING" | "TERMINAL_SWING"}`;
type SessionKind = "SESSION_KIND_WALK" | "SESSION_KIND_THRESHOLDS" | "SESSION_KIND_PROTOCOL";

interface User { user_id: string; username: string; display_name: string; role: Role; disabled: boolean; external: boolean; revision: string }
interface Token { token_id: string; user_id: string; role: Role; name: string; create_time: string; expire_time: string }
interface AuditEntry { time: string; actor: string; action: string; patient_id: string; object_id: string; detail: string; listed_patient_ids: string[] }

interface Question { question_id: string; text: string; contraindication: boolean }
interface Patient {
  patient_id: string; pseudonym: string; name: string; birth_date: string; record_number: string; affected_side: Side; notes: string;
  screening: { question_id: string; answer: string }[]; blocks: string[]; cautions: string[]; simulated: boolean; revision: string;
}

interface Channel {
  number: number; muscle: string; side: Side; disabled: boolean; motor_threshold_ma: number; current_ma: number; pain_threshold_ma: number;
  pulse_width_us: number; ramp_up_ms: number; ramp_down_ms: number; longest_on_ms: number; electrode_cm2: number;
}
interface Moment { event: Phase; share: number; lead_ms: number; otherwise: Phase }
interface Burst { muscle: string; level: number; from: Moment; until: Moment }
interface Pins { heel?: number; metatarsal?: number; heel_unloaded?: number; metatarsal_unloaded?: number; still_dps?: number; swing_dps?: number; phase_timeout_ms?: number }
interface Detection { method?: string; legs: (Pins & { side: Side })[] }
interface Prescription { frequency_hz: number; channels: Channel[]; pattern: Burst[]; detection?: Detection }
interface Equipment { station_id: string; sensor_ids: string[]; device_id: string }
interface Version { version: number; prescription: Prescription; equipment?: Equipment; note: string; author: string; create_time: string }

interface Limits { channels: number; max_current_ma: number; current_step_ma: number; min_pulse_width_us: number; max_pulse_width_us: number; max_frequency_hz: number; vibromotors: boolean }
interface Device {
  device_id: string; model: string; emulated: boolean; limits: Limits; state: `DEVICE_STATE_${"DISARMED" | "ARMED" | "LATCHED"}`; cause: string;
  session_id: string; revision: string; clock_ns: string; current_ma: number[]; warnings: string[]; paused: boolean; prescription?: Prescription;
}
interface Sensor { sensor_id: string; kind: string; description: string; role: string; origin: string; session_id: string }
interface Station { station_id: string; sensors: Sensor[]; devices: Device[]; problem: string }

interface Summary { duration_s: number; strides: number; cadence_spm?: number; stride_time_cv_percent?: number; swing_ratio?: number; pulses: string }
interface Session {
  session_id: string; patient_id: string; kind: SessionKind; equipment: Equipment; prescription_version: number; prescription: Prescription; modes: Mode[];
  simulated: boolean; emulated: boolean; start_time: string; end_time?: string; end_reason: string; interrupted: boolean; summary?: Summary; warnings: string[];
  protocol?: Protocol;
}
interface Frame { time_ns: string; side: Side; heel?: number; metatarsal?: number; toe?: number; gyro_dps?: number }
interface Walk { legs: { side: Side; phase: Phase; strides: string }[]; frames_stale: string; frames_lost: string; controlling: boolean; notices: { time_ns: string; text: string }[]; unsupervised: boolean; protocol?: ProtocolState }
interface Watched {
  frames: Frame[]; events: { time_ns: string; side: Side; phase: Phase }[]; pulses: { time_ns: string; channel: number; current_ma: number; vibration_percent: number }[];
  walk?: Walk; device?: Device; recent?: Summary; frame_age_ms: number; stale: boolean; problems: string[]; session?: Session;
}
interface BoardEntry {
  session_id: string; patient_id: string; patient: string; equipment: Equipment; kind: SessionKind; mode: Mode; simulated: boolean;
  start_time: string; strides: string; paused: boolean;
}

type ProtocolKind = "evoked" | "feedback" | "coding";
type NumericSetting = "blocks" | "stimuli" | "interval_ms" | "rest_s" | "longest_run" | "levels" | "range_percent" | "duration_s" | "vibration_percent" | "learning_trials" | "validation_trials";
interface Site { channel: number; name: string; current_ma: number; least_ma: number }
interface Electrodes { sites: Site[]; pulse_width_us: number; electrode_cm2: number }
type ProtocolSettings = Partial<Record<NumericSetting, number>> & { electrodes?: Electrodes; channel?: string; code?: "CODE_BURST" | "CODE_SPATIAL" };
type Protocol = Partial<Record<ProtocolKind, ProtocolSettings>>;
interface RunningAverage { marker: string; epochs: number; rejected: number; mean_uv: number[]; error_uv: number[] }
interface EvokedState { block: number; stimuli: number; attended_counts: number[]; averages: RunningAverage[]; from_ms: number; step_ms: number }
interface ProtocolState {
  stage: string; instruction: string; remaining_s: number; hold: string; channel: string; clock_error_ms: number; evoked?: EvokedState;
  feedback?: { effort_percent: number; level: number; thresholds_percent: number[] };
  coding?: { trial: number; trials: number; awaiting_answer: boolean; last?: { level: number; answer: number } };
}

interface AnalysisInput { name: string; help: string; kind: string; optional: boolean; many: boolean }
interface Parameter { name: string; help: string; kind: string; unit: string; min: number; max: number; choices: string[]; required: boolean; default_value: string }
interface Analysis { family: string; name: string; title: string; summary: string; citations: string[]; inputs: AnalysisInput[]; parameters: Parameter[] }
interface JobInput { input: string; upload_id?: string; session_id?: string; path?: string }
interface Setting { name: string; value: string }
interface JobSpec { family: string; analysis: string; inputs: JobInput[]; settings: Setting[] }
interface Job {
  job_id: string; spec: JobSpec; owner: string; automatic: boolean; state: `JOB_STATE_${"QUEUED" | "RUNNING" | "SUCCEEDED" | "FAILED" | "CANCELLED"}`;
  progress?: { share: number; stage: string }; failure: string; result?: { files: { name: string; size_bytes: string }[] }; create_time: string;
}

// The console's own.
type Child = Node | string | false | null | undefined | Child[];
/** One showing of a page. Its signal fires when the page is left. */
interface Visit { parts: string[]; signal: AbortSignal }
type Page = (visit: Visit) => Promise<Child>;
/** A prescription that is being edited, with the version that it started from. */
interface Draft { base_version: number; prescription: Prescription; equipment: Equipment; note: string }
/** What each step of the set-up works on. It calls keep after a change to the draft. */
interface SetUp { patient: Patient; draft: Draft; stations: Station[]; signal: AbortSignal; keep(): void }
interface ProtocolView { element: Child; aside: Child; show(state: ProtocolState): void }
