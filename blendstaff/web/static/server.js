// Requests to the local server. A refusal is thrown as {message, field}.

async function ask(path, method = "GET", body = undefined) {
  let response;
  try {
    response = await fetch(path, { method, body });
  } catch {
    throw { message: "the server does not answer; start it again with “blendstaff serve”" };
  }
  const answer = await response.json().catch(() => ({ error: { message: "the server has lost this run" } }));
  if (answer.error) throw answer.error;
  return answer;
}

export async function upload(kind, file) {
  return (await ask(`/uploads/${kind}?name=${encodeURIComponent(file.name)}`, "POST", file)).file;
}

// The view of a finished job, with its address; or null once `signal` has cancelled it.
export async function work(order, signal, onProgress) {
  try {
    const path = `/jobs/${(await ask("/jobs", "POST", JSON.stringify(order))).job}`;
    const cancel = () => fetch(path, { method: "DELETE", keepalive: true }).catch(() => {});
    if (signal.aborted) cancel();
    signal.addEventListener("abort", cancel);
    while (!signal.aborted) {
      const answer = await ask(path);
      if (signal.aborted || answer.state === "cancelled") break;
      if (answer.state === "done") return { ...answer.view, path };
      onProgress(answer.share);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  return null;
}
