// All that the provider and the hooks take from React. In one place, an app's bundle gets one import statement.
export {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useMemo,
  useRef,
  useSyncExternalStore,
} from 'react';
