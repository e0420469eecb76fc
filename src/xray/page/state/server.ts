/** Requests to `defib xray`. A page without a token in its address is a static site, and makes none. */

export const token = new URLSearchParams(location.search).get("token");

/** Throws unless the status is 200 or `alsoExpected`. */
export async function ask(route: string, init: RequestInit = {}, alsoExpected?: number): Promise<Response> {
  const response = await fetch(route, { ...init, headers: { Authorization: `Bearer ${token}` } }).catch(
    () => {
      throw new Error("the server does not answer");
    },
  );
  if (response.ok || response.status === alsoExpected) return response;
  throw new Error(await response.text());
}
