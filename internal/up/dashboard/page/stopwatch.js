// Times a video by its playhead. Its events will not do: with HLS, `playing` comes long before the picture moves.

// A shorter standstill, in seconds, is no stall.
const SHORTEST_STALL = 0.2;

export class Stopwatch {
  startup = null; // seconds, once the picture has moved
  stalls = 0;
  stalled = 0; // seconds
  #still = 0; // how long the picture has now stood still while it should have moved
  #last;

  // A sample has the `time` and the playhead's `position` in seconds, and its `speed`.
  // It is `resting` if the video is not meant to move, and `jumping` if the position is not one that playing has reached.
  constructor(sample) {
    this.#last = sample;
  }

  get isStalled() {
    return this.startup !== null && this.#still >= SHORTEST_STALL;
  }

  get standstill() {
    return this.#still;
  }

  // add counts as waiting whatever part of the time since the last sample the playhead's advance does not account for.
  // So the figures do not depend on how often, or how late, the samples come.
  add(sample) {
    const last = this.#last;
    this.#last = sample;
    const elapsed = sample.time - last.time;
    const advance = sample.jumping || last.jumping ? 0 : Math.max(sample.position - last.position, 0) / sample.speed;
    if (!sample.resting && !last.resting) this.#wait(Math.max(elapsed - advance, 0));
    if (advance > 0) {
      this.startup ??= this.#still;
      this.#still = 0;
    }
  }

  #wait(time) {
    const wasStalled = this.isStalled;
    this.#still += time;
    if (wasStalled) {
      this.stalled += time;
    } else if (this.isStalled) {
      this.stalls++;
      this.stalled += this.#still;
    }
  }
}

export function sampleOf(video) {
  return {
    time: performance.now() / 1000,
    position: video.currentTime,
    speed: video.playbackRate || 1,
    // A browser may suspend a silent video in a hidden tab.
    resting: video.paused || video.ended || document.hidden,
    jumping: video.seeking,
  };
}
