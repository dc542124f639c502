// Who is logged in.

import { roles } from "../ui/words.js";

/** @type {{user?: User}} */
export const account = {};

const ranks = Object.keys(roles);

/**
 * Only decides what is shown. The server decides what is allowed.
 * @param {Role} least
 */
export const isAtLeast = (least) => account.user !== undefined && ranks.indexOf(account.user.role) >= ranks.indexOf(least);

export const mayTreat = () => isAtLeast("ROLE_THERAPIST");
