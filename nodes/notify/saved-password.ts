/** The editor has this in place of a password credential that is saved. */
export const SAVED_PASSWORD = "__PWRD__";
