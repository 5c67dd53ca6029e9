// What a frame cannot be relied on to do with an answer: save it as a file, or open another app.

const KEPT_MS = 60000;

/**
 * @param {{ headers: Record<string, string>, body: Uint8Array<ArrayBuffer> }} answer
 * @returns {boolean} Whether it was such an answer.
 */
export function handOut({ headers, body }) {
  const link = document.createElement("a");
  const file = headers["content-disposition"]?.match(/filename="(.*)"/);
  if (file) {
    link.download = file[1];
    link.href = URL.createObjectURL(new Blob([body], { type: headers["content-type"] }));
    setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
  } else if (/^(sms|mailto|whatsapp):/.test(headers.location ?? "")) {
    link.href = headers.location;
  } else {
    return false;
  }
  link.click();
  return true;
}
