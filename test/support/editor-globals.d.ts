/** Node-RED's editor, in the functions that the browser runs. */
declare const RED: Record<string, Record<string, CallableFunction>>;
