// Says what the latest play has shown, and what to try next.

export function hint(player) {
  if (!player) return "Press Play. A clip that no device holds yet has to come from the origin, over the broadband line.";
  const { sources, senders, failed, waiting } = player.viewing;
  if (failed || waiting) return "Restore the broadband line, or switch on a device that holds the clip.";
  const neighbour = sources.find((source) => source.kind === "neighbour");
  if (neighbour && senders.length > 0) return `A neighbour is helping. Switch ${neighbour.name} off, or cut a link, and see the stream recover.`;
  if (neighbour) return "A neighbour helped. Now cut the broadband line: whatever the home holds still plays.";
  if (sources.some((source) => source.kind === "origin")) {
    return senders.length > 0
      ? "This is coming from the origin. Once it has all arrived, play it at another device."
      : "That came from the origin. Now play the same clip at another device, or again at this one.";
  }
  if (sources.length > 0) return "That came from the device’s own cache, and used no link. Now play it at another device.";
  return "The device is asking who holds the clip, and the admission node is booking the links.";
}
