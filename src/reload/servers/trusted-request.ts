// Decides who may see source code on an error page.
import type { RequestFacts } from '../rules.js'

type Headers = RequestFacts['headers']

/** Where proxies put the name that the client has asked for, and the client's address. `Forwarded` may have both. */
const NAME_HEADERS = ['x-forwarded-host', 'x-original-host', 'x-host']
const CLIENT_HEADERS = ['x-forwarded-for', 'x-real-ip', 'x-client-ip', 'cf-connecting-ip', 'true-client-ip']

const LOCAL_NETWORKS = {
  ipv4: { '127.0.0.0': 8, '10.0.0.0': 8, '172.16.0.0': 12, '192.168.0.0': 16 },
  ipv6: { '::1': 128, 'fc00::': 7, 'fe80::': 10 },
} as const

const net = () => process.getBuiltinModule('node:net')

/**
 * A foreign site can point a name of its own at this machine, and then read whatever is answered under that name. A
 * tunnel or a proxy may put the local address in `Host`, so each name that it has passed on must be trusted too.
 */
export function isTrustedRequest(headers: Headers, allowedHosts: readonly string[]): boolean {
  const host = String(headers[':authority'] ?? headers.host ?? '')
  const names = [host, ...valuesOf(headers, NAME_HEADERS), ...forwarded(headers, 'host')].map(withoutPort)
  const isAllowed = (name: string) => allowedHosts.some((pattern) => matches(name, pattern.toLowerCase()))
  if (!names.every((name) => isAllowed(name) || matches(name, '.localhost') || net().isIP(name) !== 0)) return false
  // Some proxies pass on no name. A client from the internet then shows that the name was not a local one.
  const clients = [...valuesOf(headers, CLIENT_HEADERS), ...forwarded(headers, 'for')].map(withoutPort)
  return names.some(isAllowed) || clients.every(isLocalAddress)
}

/** Each proxy on the way adds its value after a comma. */
function valuesOf(headers: Headers, names: readonly string[]): string[] {
  return names.flatMap((name) => headers[name] ?? []).flatMap((list) => list.split(',').map((value) => value.trim()))
}

/** The values of one parameter in a header such as `Forwarded: for="[::1]:80";host=shop.test, for=10.0.0.1`. */
function forwarded(headers: Headers, parameter: string): string[] {
  return valuesOf(headers, ['forwarded'])
    .flatMap((hop) => hop.split(';'))
    .flatMap((pair) => {
      const [name = '', ...value] = pair.split('=')
      return name.trim().toLowerCase() === parameter ? value.join('=').trim().replaceAll('"', '') : []
    })
}

/** Gives an empty text for what is neither a name nor an address. */
function withoutPort(host: string): string {
  if (net().isIPv6(host)) return host
  const parts = /^(?:\[([\da-f:.]+)\]|([^:]+?))\.?(?::\d+)?$/.exec(host.toLowerCase())
  return parts?.[1] ?? parts?.[2] ?? ''
}

function matches(name: string, pattern: string): boolean {
  return pattern.startsWith('.') ? `.${name}`.endsWith(pattern) : name === pattern
}

function isLocalAddress(address: string): boolean {
  const local = new (net().BlockList)()
  for (const family of ['ipv4', 'ipv6'] as const)
    for (const [network, bits] of Object.entries(LOCAL_NETWORKS[family])) local.addSubnet(network, bits, family)
  return net().isIP(address) !== 0 && local.check(address, net().isIPv6(address) ? 'ipv6' : 'ipv4')
}
