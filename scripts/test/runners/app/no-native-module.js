// Stands in for the native module that React Native's URL class looks for.
export default null;
