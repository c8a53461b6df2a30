// The dashboard's routes, and the devices' addresses.

// The longest that a home which is still running may take to answer, in ms.
const PATIENCE = 20_000;

async function accepted(response) {
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

export async function get(path) {
  const response = await accepted(await fetch(path, { signal: AbortSignal.timeout(PATIENCE) }));
  return response.json();
}

export async function post(path, value) {
  return accepted(await fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(value) }));
}

// clipAddress is on the device's own port, since a browser opens only six connections to each.
export function clipAddress(device, clip, token) {
  const address = new URL(device.url);
  if (location.hostname === "localhost") address.hostname = location.hostname;
  address.pathname = `/clips/${clip.split("/").map(encodeURIComponent).join("/")}`;
  address.searchParams.set("viewing", token);
  return address.href;
}
