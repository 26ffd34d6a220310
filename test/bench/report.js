export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** Runs each measurement in turn, `rounds` times over, so that a noisy moment falls on all alike. Gives the samples. */
export async function interleave(rounds, measurements) {
  const samples = Object.fromEntries(Object.keys(measurements).map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    const order = Object.entries(measurements)
    for (const [name, measure] of round % 2 ? order.reverse() : order) samples[name].push(await measure())
  }
  return samples
}

export function medians(samples, pick = (sample) => sample) {
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values.map(pick))]))
}

export function figure(value, unit) {
  return `${value.toLocaleString('en', { maximumFractionDigits: Math.abs(value) < 100 ? 1 : 0 })} ${unit}`
}

export function row(...cells) {
  console.log(`| ${cells.join(' | ')} |`)
}

/** A row that sets `ours` against the first of `peers`. The target is `{ atMost }` or `{ atLeast }`, as a ratio. */
export function compare(title, unit, ours, peers, { atMost, atLeast } = {}) {
  const ratio = ours / Object.values(peers)[0]
  const met = atMost ? ratio <= atMost : ratio >= atLeast
  const target = atMost || atLeast ? `${atMost ? '≤' : '≥'} ${atMost ?? atLeast}x: ${met ? 'met' : 'MISSED'}` : ''
  const others = Object.entries(peers).map(([name, value]) => `${name} ${figure(value, unit)}`)
  row(title, figure(ours, unit), others.join(', '), `${ratio.toFixed(2)}x`, target)
}

export function lowestFirst(peers) {
  return Object.fromEntries(Object.entries(peers).sort(([, a], [, b]) => a - b))
}
